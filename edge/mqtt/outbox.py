"""What the database holds for the broker, and how much of it the broker has acknowledged."""

from dataclasses import dataclass
from typing import Self

from edge.store.reader import NUMBER_COLUMNS, StoreReader, Stream


@dataclass
class Outbox:
    """Shared by two threads: the archiver raises `newest` and saves `sent`, and the publisher raises `sent`.

    `sent` is saved with the next record, to spare the card a commit. So a crash repeats messages, never skips one.
    """

    log_id: str
    newest: dict[Stream, int]
    sent: dict[Stream, int]

    @classmethod
    def of(cls, store: StoreReader) -> Self:
        sent = store.setting("sent", dict[Stream, int]) or dict.fromkeys(NUMBER_COLUMNS, 0)
        return cls(store.log_id, {stream: store.newest(stream) for stream in NUMBER_COLUMNS}, sent)

    @property
    def backlog(self) -> int:
        return max(0, self.newest["record"] - self.sent["record"])
