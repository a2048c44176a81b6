"""mastlog hydro"""

import json

import pytest

from tests.support.reports import document, invoke, mast_file, refusal


@pytest.mark.parametrize("turbine", ["Kaplan", "Pelton", "Francis", "Crossflow"])
def test_reference_runs(reference, turbine):
    runs = json.loads((reference / "reference/hydro_energy.json").read_text())["runs"]
    run = next(each for each in runs if each["turbine"] == turbine)
    plant = document(
        *("hydro", "energy", reference / "flows/usgs_09506000_verde_daily.rdb", "--to", "2023-01-01"),
        *("--head-m", run["head_m"], "--design-flow-m3s", 8, "--min-flow-pct", 10),
        *("--turbine", turbine.replace("Crossflow", "cross-flow")),
    )["plant"]
    expected = run["documented_formulas"]
    assert plant["mean_power_kw"] == pytest.approx(expected["mean_power_kW"], rel=1e-6)
    assert 1000 * plant["annual_mwh"] == pytest.approx(expected["mean_annual_energy_kWh_all_days"], rel=1e-3)


def test_gauge_files_are_read_unaided(reference):
    files = json.loads((reference / "reference/hydro_energy.json").read_text())["flow_file_statistics_m3s"]
    assert len(files) == 2
    for name, expected in files.items():
        flow = document("hydro", "energy", reference / "flows" / name, "--head-m", 5)["flow"]
        assert [flow[key] for key in ("mean_m3s", "missing", "q95_m3s")] == pytest.approx(
            [expected[key] for key in ("mean", "missing_values", "Q95")]
        )


def test_a_missing_flow_is_left_out(tmp_path):
    file = mast_file(tmp_path, step_s=86400, **{"Flow [l/s]": [1000, 2000, None, 3000]})
    flow = document("hydro", "energy", file, "--head-m", 5)["flow"]
    assert (flow["missing"], flow["q30_m3s"], flow["mean_m3s"]) == pytest.approx((1, 2.4, 2))


def test_the_survey_model():
    site = "hydro", "energy", "--flow-m3s", 5, "--head-m", 2
    assert document(*site)["survey"]["annual_mwh"] == pytest.approx(0.683 * 9.81 * 10 * 8.76)
    assert document(*site, "--ratios", "0.5,0.8,1")["survey"]["alpha"] == 0.4


def test_ratios_from_a_meter(tmp_path):
    columns = {"River flow m3/s": 10, "Turbine flow m3/s": 5, "Generated kWh": 1883.52, "Sold kWh": 1695.168}
    meter = mast_file(tmp_path, step_s=86400, **{name: [value] * 20 for name, value in columns.items()})
    ratios = document("hydro", "energy", "--flow-m3s", 5, "--head-m", 2, "--meter", meter)["survey"]["ratios"]
    assert list(ratios.values()) == pytest.approx([0.5, 0.8, 0.9])


def test_the_sweep_draws_its_chart():
    site = "--flow-m3s", "9,10,13,12,8,6,5,4,5,6,7,8", "--head-m", 12, "--turbine", "kaplan"
    result = invoke("hydro", "energy", *site, "--sweep", "--price-per-mwh", 150)
    assert "NPV" in result.stdout
    assert "no tax" in result.stderr


def test_the_example_plant(tmp_path):
    (tmp_path / "plant.toml").write_text(invoke("init", "hydro-plant").stdout)
    cost = document("hydro", "cost", tmp_path / "plant.toml", "--currency", "EUR", "--usd-rate", 0.9)
    energy = document("hydro", "energy", tmp_path / "plant.toml", "--sweep")
    appraisal = document("finance", "appraise", tmp_path / "plant.toml")
    assert appraisal["investment"]["items"]["equipment"] == pytest.approx(cost["spread"]["median"])
    assert appraisal["energy"]["annual_mwh"] == pytest.approx(energy["plant"]["annual_mwh"])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("cost --power-kw 100 --head-m -3", "--head-m"),
        ("cost --power-kw nan --head-m 3", "--power-kw"),
        ("cost --power-kw 100", "--head-m"),
        ("cost --power-kw 100 --head-m 3 --currency EUR", "--usd-rate"),
        ("energy --flow-m3s 1,2,3 --head-m 3", "--flow-m3s"),
        ("energy --flow-m3s 1 --head-m 3 --design-flow-m3s 1", "--turbine"),
        ("energy --flow-m3s 1 --head-m 3 --turbine kaplan --residual-flow-m3s 2", "leaves no water"),
        ("energy absent.csv --head-m 3", "absent.csv"),
    ],
)
def test_refusals(arguments, said):
    assert said in refusal("hydro", *arguments.split())


def test_flows_without_dates_give_one_row(tmp_path):
    invoke("hydro", "energy", "--flow-m3s", 7, "--head-m", 3, "--csv", tmp_path / "years.csv")
    heading, (year, flow_m3s, mwh) = (line.split(",") for line in (tmp_path / "years.csv").read_text().splitlines())
    assert (heading, year, float(flow_m3s)) == (["year", "mean_m3s", "mwh"], "", 7)
    assert float(mwh) == pytest.approx(9.81 * 0.683 * 7 * 3 * 8.76)


def test_a_plant_that_never_runs_says_why():
    site = "--flow-m3s", 7, "--head-m", 3, "--turbine", "kaplan", "--design-flow-m3s", 7, "--residual-flow-m3s", 6.5
    assert "never reaches" in document("hydro", "energy", *site)["warnings"][0]
