"""Keeps the logger's process small. Call `slim_down` before its libraries are imported."""

import contextlib
import ctypes
import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8

# Libraries import these at once, for features that the logger does not use: proxies, plugins, date recipes and so on.
_SELDOM_USED = ("urllib.request", "importlib.metadata", "dateutil.parser", "difflib", "uuid")


class _Deferred(ModuleType):
    """Stands in for a module until something in it is wanted."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def slim_down() -> None:
    # One arena of glibc's allocator serves all threads, and large arrays go back to the system when freed.
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 1 << 17)
    for name in _SELDOM_USED:
        package, _, leaf = name.rpartition(".")
        if name not in sys.modules:
            sys.modules[name] = _Deferred(name)
            if package:
                setattr(import_module(package), leaf, sys.modules[name])
