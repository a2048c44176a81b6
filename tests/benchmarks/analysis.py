"""The offline commands, beside brightwind with windpowerlib, pyxirr and numpy-financial."""

import timeit

import numpy as np

from estimator.finance.returns import irr_of_many
from tests.benchmarks.measuring import PEER_SCRIPTS, cost, row
from tests.support.peers import PEER, peer_result
from tests.support.processes import MASTLOG, mastlog

# The peers ship a mast of 95,000 records and a V80's curve.
PEERS_DATA = """
import brightwind, windpowerlib
curve = windpowerlib.WindTurbine(hub_height=100, turbine_type="V80/2000").power_curve
curve.assign(value=curve.value / 1000).to_csv(argument, index=False, header=["wind_speed_ms", "power_kw"])
result = str(brightwind.demo_datasets.demo_data)
"""
PEERS_IRRS = """
import numpy, numpy_financial, pyxirr, timeit
rows = numpy.load(argument).T.tolist()
result = [
    min(timeit.repeat(lambda: [pyxirr.irr(each) for each in rows], number=1, repeat=3)),
    timeit.timeit(lambda: [numpy_financial.irr(each) for each in rows[:10_000]], number=1),
    [pyxirr.irr(each) for each in rows[:1000]],
]
"""


def report(folder, processes):
    curve = folder / "v80.csv"
    mast = peer_result(PEERS_DATA, curve)
    assert mastlog("import", mast, "--db", folder / "mast.db").returncode == 0
    for name, source in (("CSV", mast), ("a database", folder / "mast.db")):
        peer = cost(PEER, PEER_SCRIPTS / "wind_report.py", source, curve, repeats=2)
        ours = cost(MASTLOG, "report", source, "--curve", curve, "--json")
        row(f"Wind report from {name}: time", ours.seconds, peer.seconds, "s")
        row(f"Wind report from {name}: memory", ours.mib, peer.mib, "MiB")


def irr(folder, processes, count=100_000):
    random = np.random.default_rng(0)
    flows = np.vstack([-random.uniform(800, 1200, count), random.uniform(60, 160, (25, count))])
    np.save(folder / "flows.npy", flows)
    pyxirr_s, numpy_financial_s, rates = peer_result(PEERS_IRRS, folder / "flows.npy")
    assert np.allclose(irr_of_many(flows)[: len(rates)], rates, atol=1e-8)
    row("100,000 IRRs", min(timeit.repeat(lambda: irr_of_many(flows), number=1, repeat=3)), pyxirr_s, "s")
    (folder / "farm.toml").write_text(mastlog("init", "wind-farm").stdout)
    risk = cost(MASTLOG, "finance", "risk", folder / "farm.toml", "--runs", count, "--json")
    row("100,000 risk runs: time", risk.seconds, numpy_financial_s, "s")
    row("100,000 risk runs: memory", risk.mib, 0, "MiB")
