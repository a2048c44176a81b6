"""What another user may do with a file. The kernel is the judge."""

import itertools
import os
import random
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from edge.access.rights import may

UID, GIDS, ANY = 4001, (5001, 5002), 2**32 - 1


def random_file(path, chance):
    path.touch()
    os.chown(path, chance.choice((0, 0, 0, UID)), chance.choice((0, *GIDS)))
    path.chmod(chance.randrange(0o1000))
    if chance.random() < 0.8:
        users = [(0x02, each) for each in (4000, UID) if chance.random() < 0.3]
        groups = [(0x08, each) for each in (5000, *GIDS) if chance.random() < 0.4]
        entries = [(0x01, ANY), *users, (0x04, ANY), *groups, (0x10, ANY), (0x20, ANY)]
        packed = b"".join(struct.pack("<HHI", tag, chance.randrange(8), number) for tag, number in entries)
        try:
            os.setxattr(path, "system.posix_acl_access", struct.pack("<I", 2) + packed)
        except OSError:
            pytest.skip("this file system has no access control lists")
    return path


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can ask as another user")
def test_modes_and_access_control_lists_are_judged_as_by_the_kernel():
    chance = random.Random(1)
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o755)
        files = [random_file(Path(folder, str(number)), chance) for number in range(400)]
        asking = (
            f"import os, sys; os.setgroups({GIDS}); os.setgid({GIDS[0]}); os.setuid({UID}); "
            "print(*(os.access(file, wanted) for file in sys.argv[1:] for wanted in range(1, 8)))"
        )
        answers = subprocess.run([sys.executable, "-c", asking, *files], capture_output=True, text=True, check=True)
        ours = [str(may(UID, GIDS, file, wanted)) for file, wanted in itertools.product(files, range(1, 8))]
    assert ours == answers.stdout.split()
