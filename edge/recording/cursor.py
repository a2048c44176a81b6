"""How far the journal has been made into records. It is stored in the same commit as each record."""

from msgspec import Struct, structs

from edge.journal.entries import Context


class Redating(Struct, frozen=True):
    """A stretch of one boot that was logged under a wrong clock, and the offset that proved right."""

    boot_id: str
    from_ms: int
    to_ms: int
    offset_ms: int

    def apply(self, context: Context) -> Context:
        if context.boot_id == self.boot_id and self.from_ms <= context.boot_ms < self.to_ms:
            return structs.replace(context, offset_ms=self.offset_ms, clock="corrected")
        return context


def redating_between(before: Context | None, after: Context) -> Redating | None:
    """What must be dated anew if an unverified clock stepped between two contexts."""
    if before is None or before.unverified_ms is None or before.boot_id != after.boot_id:
        return None
    if before.offset_ms == after.offset_ms or after.boot_ms < before.boot_ms:
        return None
    return Redating(after.boot_id, before.unverified_ms, after.boot_ms, after.offset_ms)


class Cursor(Struct, frozen=True):
    """The first entry that is in no record yet: its file and boot time."""

    file: str | None = None
    boot_ms: int = 0
    redating: Redating | None = None
