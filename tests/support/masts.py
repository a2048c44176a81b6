"""Configs for test masts, and their databases as a user's SQL sees them."""

import contextlib
import json
import sqlite3

from tests.support.processes import mastlog


def station(name, height_m, driver="nmea0183", **keys):
    return {"id": name, "height_m": height_m, "driver": driver, "port": name, **keys}


def toml_value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml_value(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value)


def write_config(folder, stations=None, site=None, storage=None, **sections):
    """A mast with two-second intervals, whose ports are links named after its stations."""
    tables = [
        ("[site]", {"id": "test", **(site or {})}),
        ("[storage]", {"database": "test.db", "interval_s": 2, **(storage or {})}),
        *(("[[station]]", each) for each in stations or [station("top", 40)]),
        *((f"[{name}]", keys) for name, keys in sections.items()),
    ]
    path = folder / "mast.toml"
    path.write_text(
        "".join(
            f"{heading}\n" + "".join(f"{key} = {toml_value(value)}\n" for key, value in keys.items())
            for heading, keys in tables
        )
    )
    return path


def sql(database, query, *parameters):
    """Rows as dicts; none while the database is still being made."""
    try:
        with contextlib.closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as connection:
            connection.row_factory = sqlite3.Row
            return [dict(row) for row in connection.execute(query, parameters)]
    except sqlite3.OperationalError as error:
        if "no such table" in str(error) or "unable to open" in str(error):
            return []
        raise


def exported(database, *options):
    result = mastlog("export", database, "--format", "jsonl", *options)
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


# What the `line` and `modbus` simulators send.
LINE_FIELDS = ["wind_speed", "wind_direction", "temperature", "humidity", "pressure"]
MODBUS_REGISTERS = {
    quantity: {"register": register, "scale": 1 if quantity == "wind_direction" else 0.1}
    for register, quantity in enumerate(LINE_FIELDS)
}
