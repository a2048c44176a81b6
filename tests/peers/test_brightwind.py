"""brightwind loads our exports. `make peers-test` installs it and runs these."""

import pytest

from tests.support.peers import needs_peers, peer_result
from tests.support.reports import invoke, mast_file

pytestmark = needs_peers

LOAD = """
import brightwind
table = brightwind.{loader}(argument)
result = [str(table.index[0]), table["ws80m.wind_speed_ms"].fillna(-1).tolist()]
"""


@pytest.mark.parametrize(
    ("form", "loader", "first"),
    [
        ("toa5", "load_campbell_scientific", "2025-01-01 00:10:00"),
        ("windographer", "load_windographer_txt", "2025-01-01 00:00:00"),
    ],
)
def test_brightwind_loads_equal_values(tmp_path, form, loader, first):
    invoke(
        "import", mast_file(tmp_path, ws80m=[5.99991, 0, None, 12.345], wd80m=[1, 2, 3, 4]), "--db", tmp_path / "a.db"
    )
    invoke("export", tmp_path / "a.db", "--format", form, "-o", tmp_path / "out.txt")
    loaded = peer_result(LOAD.format(loader=loader), tmp_path / "out.txt")
    assert loaded == [first, pytest.approx([5.99991, 0, -1, 12.345], abs=3e-5)]
