"""Runs scripts in the environment that holds the other projects."""

import json
import os
import subprocess

import pytest

PEER = os.environ.get("MASTLOG_PEER_PYTHON")
needs_peers = pytest.mark.skipif(
    not PEER, reason="MASTLOG_PEER_PYTHON names no Python with the peers; see `make peers-test`"
)


def peer_result(script, argument):
    """What the script, given `argument`, leaves in `result`."""
    program = f"import json, sys\nargument = sys.argv[1]\n{script}\nprint(json.dumps(result))"
    return json.loads(
        subprocess.run([PEER, "-c", program, argument], capture_output=True, check=True).stdout.splitlines()[-1]
    )
