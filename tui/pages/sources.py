"""What was understood of the files that were read."""

from collections.abc import Iterator
from pathlib import Path

from estimator.documents import Document
from tui.pages.page import Part, Section, Table

_MOST_NAMED = 40
_STATISTICS = {"sd_ms": "sd", "sd_deg": "sd", "min_ms": "min", "max_ms": "max", "gust_ms": "gust"}


def sources_section(sources: list[Document]) -> Section:
    return Section("What was read", list(_parts(sources)))


def _parts(sources: list[Document]) -> Iterator[Part]:
    shown = None
    for source in sources:
        name = Path(source["file"]).name
        zone = "with their own offset" if source["timezone"] == "as stamped" else f"in {source['timezone']}"
        yield f"{name}: {source['rows']:,} records, stamped at the {source['stamp']} of each interval, {zone}."
        if (source["columns"], source["ignored"]) != shown:
            shown = source["columns"], source["ignored"]
            yield Table(
                ["Column", "Holds", "Height", "Boom", "Unit", "With"], list(_rows(source["columns"])), (0, 1, 4, 5)
            )
            if source["ignored"]:
                names = [each["column"] for each in source["ignored"]]
                more = f", and {len(names) - _MOST_NAMED} more, which --json lists" * (len(names) > _MOST_NAMED)
                yield f"Ignored: {', '.join(names[:_MOST_NAMED])}{more}."


def _rows(columns: list[Document]) -> Iterator[list[str]]:
    for column in columns:
        if column["column"] == column["station"]:
            fields = [each["field"] for each in columns if each["station"] == column["station"] and each is not column]
            yield [
                column["column"],
                column["field"].rpartition("_")[0].replace("_", " "),
                f"{column['height_m']:g} m" if column["height_m"] else "-",
                "-"
                if column["boom_deg"] is None or not column["field"].startswith("wind")
                else f"{column['boom_deg']:g}",
                column["unit"] or "assumed",
                ", ".join(name for field in fields for end, name in _STATISTICS.items() if field.endswith(end)),
            ]
