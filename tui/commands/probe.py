"""mastlog probe"""

import json
import sys
import zlib

import click

from edge.commissioning.stations import found_keys, probe_all
from station.probing.probe import Probed
from tui.options import HEIGHT, json_option
from tui.text import complain, printable, say, say_json, warn


@click.command("probe")
@click.argument("ports", nargs=-1, required=True, metavar="PORT...")
@click.option("--height-m", type=HEIGHT, help="The station's height, for the printed block.")
@json_option
def command(ports: tuple[str, ...], height_m: float | None, as_json: bool) -> None:
    """Find each port's protocol and baud rate, and print a [[station]] block. Exits 1 if one is not found.

    It takes up to a minute, and sends only requests that read. Stop the logger first.
    """
    complain(f"Probing {', '.join(ports)}; this takes up to a minute.")
    found = probe_all(ports)
    results = [_result(found[port], height_m) for port in found]
    warnings = [f"{each.port}: {each.finding.to_do}" for each in found.values() if each.finding and each.finding.to_do]
    if height_m is None and any(each.finding for each in found.values()):
        warnings.append("height_m is a placeholder. Put in each station's true height.")
    if as_json:
        say_json({"ports": results, "warnings": warnings})
    else:
        for result in results:
            if result["toml"]:
                say(*str(result["toml"]).split("\n"))
            else:
                complain(f"{result['port']}: {result['problem']}")
    warn(warnings)
    sys.exit(0 if all(each.finding for each in found.values()) else 1)


def _name(port: str, height_m: float | None) -> str:
    """One that a later probe of another port does not give again."""
    return f"{f'{height_m:g}m' if height_m else 'station'}-{zlib.crc32(port.encode()) & 0xFFFF:04x}"


def _result(probed: Probed, height_m: float | None) -> dict[str, object]:
    finding, line = probed.finding, probed.line
    if finding is None or line is None:
        return {"port": probed.port, "driver": None, "baud": None, "keys": {}, "toml": None, "problem": probed.problem}
    keys = found_keys(probed)
    own = {key: value for key, value in keys.items() if key not in ("driver", "port", "baud")}
    lines = [
        "[[station]]",
        f'id = "{_name(probed.port, height_m)}"',
        f"height_m = {height_m:g}" if height_m else "height_m = 10  # put in the true height",
        *(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()),
        *([f"# {printable(finding.to_do)}"] if finding.to_do else []),
    ]
    toml = "\n".join([*lines, ""])
    return {
        "port": probed.port,
        "driver": finding.driver,
        "baud": line.baud,
        "keys": own,
        "toml": toml,
        "problem": None,
    }
