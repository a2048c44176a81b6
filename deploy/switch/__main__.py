"""The last step of install.sh: makes a built release the current one, and goes back if it does not come up.

It uses the standard library alone, since the new release may be broken and the old one knows nothing of it.
"""

import contextlib
import json
import os
import shutil
import signal
import sys
from pathlib import Path
from typing import Any, NoReturn

import fallback
from computer import Computer, last_line, run, write_whole
from trial import has_proved_itself, state_of, why_not_up


def say(message: str) -> None:
    with contextlib.suppress(OSError):  # the SSH session may have gone, and the work must not
        os.write(1, f"{message}\n".encode())


def fail(message: str, code: int) -> NoReturn:
    with contextlib.suppress(OSError):
        os.write(2, f"install.sh: {message}\n".encode())
    sys.exit(code)


def back_up(computer: Computer, database: Path, releases: list[str]) -> None:
    """While the old release still logs. The new one steps in where the old cannot run, as after a new Python."""
    fresh = Path(f"{fallback.backup_of(database)}.new")
    fresh.unlink(missing_ok=True)
    for release in releases:
        program = computer.releases / release / "bin/mastlog"
        result = run(program, "backup", database, fresh, user="mastlog", group="mastlog", extra_groups=[], umask=0o027)
        if not result.returncode:
            return say(f"Backed up to {fresh.replace(fallback.backup_of(database))}.")
    fail(f"no backup could be made, so the running version stays. {last_line(result.stderr)}", 1)


def way_back(computer: Computer, previous: str, release: str) -> dict[str, Any]:
    databases, journal_format = computer.databases(), None
    if computer.logs and databases[0].exists():
        back_up(computer, databases[0], [previous, release])
        journal_format = fallback.journal_format(databases[0])
    with fallback.as_the_service():
        versions = {str(each): fallback.version_of(each) for each in databases}
        wind_s = fallback.wind_s(databases[0]) if computer.logs else 0
    return {
        "release": previous,
        "units": computer.units(),
        "state": state_of(computer, previous),
        "versions": versions,
        "wind_s": wind_s,
        "journal_format": journal_format,
    }


def go_back(computer: Computer, old: dict[str, Any]) -> None:
    computer.systemctl("stop")
    databases = computer.databases()
    with fallback.as_the_service():
        for database in databases:
            if aside := fallback.restore(database, old["versions"].get(str(database))):
                say(f"{database} is as before the upgrade. What the new version made of it is in {aside}.")
        if old["journal_format"] and (aside := fallback.hand_back_journal(databases[0], old["journal_format"])):
            say(f"Samples that the old version cannot read are kept in {aside}.")
    for name in [each for each in computer.working if f"{each}.service" not in old["units"]]:
        run("systemctl", "disable", name)  # a role that came with the new version
        computer.working.remove(name)
    computer.point_to(old["release"], old["units"])


def mark_the_trial(computer: Computer, is_on: bool) -> None:
    if computer.logs:
        mark = fallback.mark_of_trial(computer.databases()[0])
        with fallback.as_the_service(), contextlib.suppress(OSError):  # the trial itself tells of a bad folder
            mark.touch() if is_on else mark.unlink()


def upgrade(computer: Computer, previous: str, release: str, units: dict[str, str]) -> str:
    """Gives the release to keep beside the new one. After a power cut, the next run takes the trial up again."""
    pending = computer.releases / "on-trial.json"
    old = json.loads(pending.read_text()) if pending.exists() else None
    if old is None or old["release"] == previous or has_proved_itself(computer, old):
        old = way_back(computer, previous, release)
        write_whole(pending, json.dumps(old))
    mark_the_trial(computer, True)
    say("Starting the new version, and watching it.")
    computer.point_to(release, units)
    if cause := why_not_up(computer, release, old["state"]):
        go_back(computer, old)
    pending.unlink()
    mark_the_trial(computer, False)
    if cause:
        after = why_not_up(computer, old["release"], {})
        outcome = f"The old one does not come up either: {after}" if after else "The old one is running again."
        fail(f"the new version did not come up: {cause} {outcome} See: journalctl -u {computer.working[0]}", 1)
    for message in state_of(computer, release).get("alarms", {}).values():
        say(f"The old version had this trouble too, so the new one was not judged by it: {message}")
    return str(old["release"])


def tell_what_is_next(computer: Computer) -> None:
    if "mastlog" in computer.services and not computer.logs:
        say("Installed. The logger waits for its stations: plug them in, and run: sudo mastlog setup")
    if not computer.is_live:
        say("systemd is not running here, so nothing was started.")
    elif computer.logs:
        say("mastlog is started. See: mastlog status")
    if computer.is_live and "mastlog-collect" in computer.services:
        say("The collector is started. See: mastlog fleet /var/lib/mastlog/masts")


def main(root: str, release: str, *services: str) -> None:
    for each in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)
    computer = Computer(Path(root), list(services))
    previous, units = computer.current(), computer.units(Path(__file__).parents[1])
    if computer.logs and previous != release:
        try:
            computer.status(release)
        except ValueError as error:
            fail(f"the new version cannot use this config, so nothing was switched. {error}", 2)
    has_changed = (previous, computer.units()) != (release, units) or (computer.releases / "on-trial.json").exists()
    is_at_work = computer.is_live and bool(computer.working)
    if previous and has_changed and is_at_work:
        previous = upgrade(computer, previous, release, units)
    else:
        computer.point_to(release, units)
        if is_at_work and computer.systemctl("start").returncode:
            fail(f"the service does not start. See: journalctl -u {computer.working[0]}", 1)
    for folder in computer.releases.glob("release-*"):
        if previous != release and folder.name not in (release, previous):
            shutil.rmtree(folder)
    tell_what_is_next(computer)


main(*sys.argv[1:])
