"""The install script into a temporary root, the unit, and installs outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support.masts import exported
from tests.support.processes import ROOT

needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


def copy_of_checkout(folder):
    return shutil.copytree(ROOT, folder / "checkout", ignore=shutil.ignore_patterns(".*", "__pycache__", "*.db*"))


def snapshot(*folders):
    return {
        file: (file.read_bytes(), file.stat().st_mode) for each in folders for file in each.rglob("*") if file.is_file()
    }


@needs_systemd
def test_the_unit_is_valid_and_hardened(tmp_path):
    unit = tmp_path / "mastlog.service"
    unit.write_text((ROOT / "deploy/mastlog.service").read_text().replace("/opt/mastlog/current", sys.prefix))
    verified = run("systemd-analyze", "verify", "--recursive-errors=no", unit)
    assert (verified.returncode, verified.stderr) == (0, "")
    report = run("systemd-analyze", "security", "--offline=true", unit).stdout
    assert float(re.search(r"exposure level for mastlog.service: (\d+\.\d)", report)[1]) <= 3.0


@needs_systemd
@pytest.mark.skipif(os.geteuid() != 0, reason="the script needs root")
@pytest.mark.timeout(400)
def test_the_script_installs_repeats_and_upgrades_without_touching_config_or_data(tmp_path):
    checkout, root = copy_of_checkout(tmp_path), tmp_path / "root"
    (root / "etc").mkdir(parents=True)
    (root / "etc/passwd").write_text("pi:x:1000:1000::/home/pi:/bin/sh\n")
    config, current = root / "etc/mastlog/mast.toml", root / "opt/mastlog/current"

    def install():
        options = ("--root", root, "--site", "hill", "--technician", "pi")
        return run(checkout / "deploy/install.sh", *options, env={**os.environ, "PYTHON": sys.executable})

    first = install()
    assert first.returncode == 0, first.stderr
    assert re.search(r"^mastlog:x:\d+:pi$", (root / "etc/group").read_text(), re.M)
    assert (root / "etc/systemd/system/multi-user.target.wants/mastlog.service").is_symlink()
    assert tomllib.loads(config.read_text())["storage"]["database"] == "/var/lib/mastlog/hill.db"
    assert run(root / "usr/local/bin/mastlog", "status", "-c", config).stdout.startswith("hill: NOT RUNNING")

    config.write_text(config.read_text().replace("height_m = 40", "height_m = 41"))
    (root / "var/lib/mastlog/hill.db").write_text("a year of wind")
    kept, release = snapshot(root / "etc", root / "var"), current.readlink()
    again = install()
    assert (again.returncode, "Building" in again.stdout, current.readlink()) == (0, False, release)

    project = checkout / "edge/__init__.py"
    project.write_text(re.sub(r'(?m)^VERSION = ".*"', 'VERSION = "99.0.0"', project.read_text()))
    good = config.read_text()
    config.write_text("broken")
    assert (install().returncode, current.readlink()) == (2, release)
    config.write_text(good)
    assert install().returncode == 0
    assert run(root / "usr/local/bin/mastlog", "--version").stdout == "mastlog 99.0.0\n"
    assert snapshot(root / "etc", root / "var") == kept


@pytest.mark.timeout(400)
def test_the_demo_runs_from_a_wheel_without_extras(tmp_path):
    assert run(sys.executable, "-m", "build", "--wheel", "-o", tmp_path, copy_of_checkout(tmp_path)).returncode == 0
    run(sys.executable, "-m", "venv", tmp_path / "env", check=True)
    run(tmp_path / "env/bin/pip", "install", "-c", ROOT / "deploy/constraints.txt", *tmp_path.glob("*.whl"), check=True)
    demo = run(tmp_path / "env/bin/mastlog", "demo", "--headless", "--duration-s", 25, "--dir", "kept", cwd=tmp_path)
    assert (demo.returncode, "MQTT is off" in demo.stdout) == (0, True)
    assert any(record["estimate"]["power_kw"] for record in exported(tmp_path / "kept/demo.db"))


def test_telegraf_is_told_to_date_records_by_their_start():
    (consumer,) = tomllib.loads((ROOT / "deploy/telegraf.conf").read_text())["inputs"]["mqtt_consumer"]
    assert (consumer["topics"], consumer["json_time_key"], consumer["qos"]) == (["mastlog/+/record"], "start", 1)
