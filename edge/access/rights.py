"""What a file's owner, mode and access control list let another user do."""

import os
import struct
from collections.abc import Collection
from pathlib import Path

_USER, _OWNING_GROUP, _GROUP = 0x02, 0x04, 0x08  # the tags of linux/posix_acl.h
_VERSION_BYTES = 4


def may(uid: int, gids: Collection[int], path: Path, wanted: int) -> bool:
    """As the kernel decides it, by acl(5). `wanted` is a sum of os.R_OK, os.W_OK and os.X_OK."""
    state = path.stat()
    owners, mask, others = (state.st_mode >> shift & 0o7 for shift in (6, 3, 0))
    entries = (mask and _entries(path)) or [(_OWNING_GROUP, mask, 0)]  # Linux skips a list whose mask is empty
    own = [bits & mask for tag, bits, number in entries if (tag, number) == (_USER, uid)]
    shared = [
        bits & mask
        for tag, bits, number in entries
        if (tag == _GROUP and number in gids) or (tag == _OWNING_GROUP and state.st_gid in gids)
    ]
    grants = [owners] if state.st_uid == uid else own or shared or [others]
    return not uid or any(bits & wanted == wanted for bits in grants)


def _entries(path: Path) -> list[tuple[int, int, int]]:
    try:
        return list(struct.iter_unpack("<HHI", os.getxattr(path, "system.posix_acl_access")[_VERSION_BYTES:]))
    except OSError:
        return []
