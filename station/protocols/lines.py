"""Cuts a byte stream into lines, within a bounded buffer."""


class LineSplitter:
    """Lines end in CR, LF or both. The result does not depend on how the bytes arrive."""

    def __init__(self, limit: int = 512) -> None:
        self._limit = limit
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes | None]:
        """The non-empty lines that `data` completes, with None in place of each that is too long."""
        *lines, rest = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        found = [line if len(line) <= self._limit else None for line in lines if line]
        if len(rest) > 2 * self._limit:
            # Noise without line ends, as from a wrong baud rate, must show up in the count too.
            found.append(None)
            rest = rest[: self._limit + 1]
        self._partial = rest
        return found
