"""The logger's deferred modules."""

import subprocess
import sys

SCRIPT = """
import sys
from tui.lean import slim_down
slim_down()
import tui.commands.run, urllib.request, uuid
from dateutil import parser
print(sorted({"http.client", "zipfile", "textual", "rich", "pandas"} & set(sys.modules)))
print(urllib.request.pathname2url("a b"), uuid.UUID(int=1).int, parser.parse("1 March 2026").month)
"""


def test_they_stay_out_until_used_and_then_work():
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True) == "[]\na%20b 1 3\n"
