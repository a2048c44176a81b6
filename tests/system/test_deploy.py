"""The install script into a temporary root, the unit, and installs outside the checkout."""

import os
import platform
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import time
import tomllib

import pytest

from edge.times import iso
from estimator.files.settings import read_toml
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
@pytest.mark.parametrize("name", ["mastlog.service", "mastlog-collect.service"])
def test_the_unit_is_valid_and_hardened(tmp_path, name):
    unit = tmp_path / name
    unit.write_text((ROOT / "deploy" / name).read_text().replace("/opt/mastlog/current", sys.prefix))
    verified = run("systemd-analyze", "verify", "--recursive-errors=no", unit)
    assert (verified.returncode, verified.stderr) == (0, "")
    report = run("systemd-analyze", "security", "--offline=true", unit).stdout
    assert float(re.search(rf"exposure level for {name}: (\d+\.\d)", report)[1]) <= 3.0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("heading", ["[[station]]", "# [[station]]"])
def test_unit_and_script_see_the_stations_of_any_config_that_mastlog_reads(tmp_path, encoding, end, heading):
    config = tmp_path / "etc/mastlog/mast.toml"
    config.parent.mkdir(parents=True)
    config.write_bytes(end.join(["# Tromsø", "[site]", 'id = "hill"', heading, ""]).encode(encoding))
    has_station = "station" in read_toml(config)
    line = re.search(r"(?m)^ExecCondition=(.*)", (ROOT / "deploy/mastlog.service").read_text())[1]
    *condition, _ = shlex.split(line.replace("$$", "$").replace("\\\\", "\\"))
    assert run(*condition, config).returncode == (0 if has_station else 1)
    assert run(*condition, tmp_path / "absent").returncode == 0
    computer = runpy.run_path(ROOT / "deploy/switch/computer.py")["Computer"](tmp_path, ["mastlog"])
    assert computer.databases() == [config.with_name("hill.db")] * has_station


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
    assert "station" not in tomllib.loads(config.read_text())
    assert "sudo mastlog setup" in first.stdout

    config.write_text(config.read_text() + '[[station]]\nid = "top"\nheight_m = 41\ndriver = "gill"\nport = "top"\n')
    assert run(root / "usr/local/bin/mastlog", "status", "-c", config).stdout.startswith("hill: NOT RUNNING")
    (root / "var/lib/mastlog/hill.db").write_text("a year of wind")
    kept, release = snapshot(root / "etc", root / "var"), current.readlink()
    again = install()
    assert (again.returncode, "Building" in again.stdout, current.readlink()) == (0, False, release)

    project = checkout / "edge/__init__.py"
    project.write_text(re.sub(r'(?m)^VERSION = ".*"', 'VERSION = "99.0.0"', project.read_text()))
    good = config.read_text()
    config.write_text(good + "broken")
    assert (install().returncode, current.readlink()) == (2, release)
    config.write_text(good)
    assert install().returncode == 0
    assert run(root / "usr/local/bin/mastlog", "--version").stdout == "mastlog 99.0.0\n"
    assert snapshot(root / "etc", root / "var") == kept


@needs_systemd
@pytest.mark.skipif(os.geteuid() != 0, reason="the script needs root")
@pytest.mark.timeout(400)
def test_the_script_sets_a_collector_up_which_stays_one(tmp_path):
    checkout, root = copy_of_checkout(tmp_path), tmp_path / "root"
    for options in (("--collector", "mqtts://masts.test:8883"), ()):
        result = run(
            checkout / "deploy/install.sh", "--root", root, *options, env={**os.environ, "PYTHON": sys.executable}
        )
        assert result.returncode == 0, result.stderr
    assert "Building" not in result.stdout
    assert [each.name for each in (root / "etc/systemd/system/multi-user.target.wants").iterdir()] == [
        "mastlog-collect.service"
    ]
    assert {each.name: each.stat().st_mode & 0o007 for each in (root / "etc/mastlog").iterdir()} == {
        "collect.env": 0,
        "notify": 0,
    }
    assert (
        "holds no URL"
        in run(root / "usr/local/bin/mastlog", "notify", "--notify-file", root / "etc/mastlog/notify").stderr
    )


def test_the_manuals_certificates_pass_a_strict_check(tmp_path):
    commands = (ROOT / "docs/collector.md").read_text().partition("```sh")[2].partition("```")[0]
    run("sh", "-ec", commands, cwd=tmp_path, check=True)
    strictly = ("-x509_strict", "-purpose", "sslserver", "-verify_hostname", "masts.example.org")
    assert run("openssl", "verify", *strictly, "-CAfile", "ca.pem", "server.pem", cwd=tmp_path).returncode == 0


@needs_systemd
@pytest.mark.skipif(os.geteuid() != 0, reason="the script needs root")
@pytest.mark.timeout(400)
def test_a_bundle_installs_without_an_index_unless_it_is_damaged_or_for_another_computer(tmp_path):
    version, python = sysconfig.get_python_version(), {"PATH": os.environ["PATH"], "PYTHON": sys.executable}
    making = (copy_of_checkout(tmp_path) / "deploy/bundle.sh", "--arch", platform.machine(), "--python", version)
    run(*making, tmp_path / "b.tar.gz", env=os.environ | python, check=True)
    run("tar", "-xf", "b.tar.gz", cwd=tmp_path, check=True)
    bundle, root = tmp_path / "mastlog", tmp_path / "root"

    def install():
        return run(bundle / "deploy/install.sh", "--root", root, env=python | {"PIP_NO_INDEX": "1"})

    assert install().returncode == 0
    assert run(root / "usr/local/bin/mastlog", "setup", "--help").returncode == 0
    sums = (bundle / "SHA256SUMS").read_text()
    (bundle / "made-for").write_text("riscv64-3.11")
    assert "is damaged" in install().stderr
    (bundle / "SHA256SUMS").write_text(re.sub(r".* made-for\n", "", sums))
    assert f"--arch {platform.machine()} --python {version}" in install().stderr


@pytest.mark.timeout(400)
def test_the_demo_runs_from_a_wheel_without_extras(tmp_path):
    assert run(sys.executable, "-m", "build", "--wheel", "-o", tmp_path, copy_of_checkout(tmp_path)).returncode == 0
    run(sys.executable, "-m", "venv", tmp_path / "env", check=True)
    run(tmp_path / "env/bin/pip", "install", "-c", ROOT / "deploy/constraints.txt", *tmp_path.glob("*.whl"), check=True)
    demo = run(tmp_path / "env/bin/mastlog", "demo", "--headless", "--duration-s", 25, "--dir", "kept", cwd=tmp_path)
    assert (demo.returncode, "MQTT is off" in demo.stdout) == (0, True)
    assert any(
        record["estimate"]["power_kw"]
        for record in exported(tmp_path / "kept/demo.db", "--from", iso(time.time() - 60))
    )


def test_telegraf_is_told_to_date_records_by_their_start():
    (consumer,) = tomllib.loads((ROOT / "deploy/telegraf.conf").read_text())["inputs"]["mqtt_consumer"]
    assert (consumer["topics"], consumer["json_time_key"], consumer["qos"]) == (["mastlog/+/record"], "start", 1)
