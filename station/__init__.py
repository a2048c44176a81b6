"""Bytes from weather stations to readings. The names in `__all__` are public; all else may change."""

from station.drivers import decode
from station.reading import Reading

__all__ = ["Reading", "decode"]
