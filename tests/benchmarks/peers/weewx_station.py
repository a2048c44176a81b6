"""Runs WeeWX in a new folder: its simulator at 1 Hz, 10-minute records, the small schema, no reports or uploads."""

import os
import subprocess
import sys
from pathlib import Path

import configobj

folder, programs = Path(sys.argv[1]), Path(sys.executable).parent
subprocess.run([programs / "weectl", "station", "create", folder, "--no-prompt"], check=True, capture_output=True)
config = configobj.ConfigObj(str(folder / "weewx.conf"), encoding="utf-8")
config["Simulator"]["loop_interval"] = 1
config["StdArchive"].update({"archive_interval": 600, "record_generation": "software"})
config["DataBindings"]["wx_binding"]["schema"] = "weewx.schemas.wview_small.schema"
config["Engine"]["Services"].update({"restful_services": "", "report_services": ""})
config["Logging"] = {"root": {"handlers": ["console"]}}
config.write()
os.execv(programs / "weewxd", ["weewxd", str(folder / "weewx.conf")])
