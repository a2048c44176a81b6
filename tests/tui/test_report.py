import csv
import json
import math
import re

import numpy as np
import pytest

from tests.support.masts import station
from tests.support.reports import document, invoke, mast_file, refusal, warns
from tests.support.rig import gusty

NORTH = {"Spd80mN": 80, "Spd60mN": 60, "Spd40mN": 40}
STATED = [
    *(f"{name}=wind_speed@{height_m}" for name, height_m in NORTH.items()),
    *(
        "Spd80mNStd=wind_speed_sd@80",
        "Dir38mS=wind_direction@38",
        "T2m=temperature@2",
        "P2m=pressure@2",
        "RH2m=humidity@2",
    ),
]


def columns(*statements):
    return [word for each in statements for word in ("--column", each)]


@pytest.mark.parametrize("state", ["raw", "cleaned"])
def test_the_demo_mast_gives_the_peers_values(reference, state):
    theirs = json.loads((reference / "reference/wind_mast.json").read_text())[state]
    cleaning = ["--exclude", reference / "mast/demo_cleaning_file.csv"] * (state == "cleaned")
    ours = document(
        *("report", reference / "mast/demo_data.csv.gz", "--no-qc", *columns(*STATED), *cleaning),
        *("--shear-law", "power"),
        *("--curve", reference / "curves/v80_oedb.csv", "--hub-height-m", 80, "--hub-height-m", 100),
        *("--reference", reference / "mast/MERRA-2_NE_2000-01-01_2017-06-30.csv.gz"),
    )
    top, daily = ours["stations"]["Spd80mN"], theirs["mcp_ols"]["daily"]
    close = [
        (ours["period"]["records"], theirs["records"]),
        (ours["shear"]["alpha"], theirs["shear"]["alpha_average"]),
        (ours["shear"]["roughness_m"], theirs["shear"]["roughness_m"]),
        ((top["ti15_mean"], top["ti15_p90"]), (theirs["ti_15"]["Mean_TI"], theirs["ti_15"]["Rep_TI"])),
        (ours["sectors_pct"], list(theirs["sector_percent"].values())),
        ({each["month"]: each["coverage"] for each in ours["months"]}, theirs["monthly_coverage_80m"]),
        (ours["sensor_air_density_kgm3"], theirs["air_density"]["humid"]["mean"]),
        (
            [ours["long_term"][key] for key in ("slope", "offset_ms", "r2", "mean_speed_ms")],
            [daily[key] for key in ("slope", "offset", "r2", "long_term_mean")],
        ),
    ]
    for name in NORTH:
        keys = ("valid", "coverage", "mean_speed_ms", "mean_of_monthly_means_ms", "weibull_k", "weibull_c_ms")
        expected = [theirs[key][name] for key in ("valid", "coverage", "mean_speed", "momm")]
        close.append(
            (
                [ours["stations"][name][key] for key in keys],
                [*expected, *(theirs["weibull_mle"][name][key] for key in "kc")],
            )
        )
    for found, expected in close:
        assert found == pytest.approx(expected, rel=1e-4)
    energy = theirs["energy_v80"]
    assert [each["gross_mwh"] for each in ours["comparison"]] == pytest.approx(
        [energy[height]["iec_cube_root"]["aep_mwh"] for height in ("80m", "100m")], rel=0.005
    )
    assert ours["hub"]["air_density_kgm3"] == pytest.approx(energy["80m"]["mean_density"], rel=0.005)
    assert ours["hub"]["power_density_wm2"] == pytest.approx(
        theirs["power_density_80m"]["dry_at_80m"]["mean"], rel=0.005
    )


def test_with_no_options_it_finds_the_demo_masts_faults_and_little_else(reference):
    report = document("report", reference / "mast/demo_data.csv.gz")
    slots = np.arange(np.datetime64("2016-01-09T15:30"), np.datetime64("2017-11-23T11:00"), 10)

    def during(first, after):
        return (slots >= np.datetime64(first.rstrip("Z"))) & (slots < np.datetime64(after.rstrip("Z")))

    def flagged(prefix, *reasons):
        entries = [
            each
            for each in report["quality"]["flags"]
            if each["station"].startswith(prefix) and each["reason"] in reasons
        ]
        return np.any(
            [during(period["from"], period["to"]) for each in entries for period in each["periods"]]
            or [slots != slots],
            axis=0,
        )

    marked = list(
        csv.DictReader((reference / "mast/demo_cleaning_file.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    for row in marked:
        period = during(row["Start"], row["Stop"])
        if row["Reason"] == "Invalid":
            assert flagged(row["Sensor"], "stuck", "icing")[period].mean() > 0.99
        elif row["Reason"] == "Icing":
            assert flagged("", "icing")[period].any()
    assert flagged("P2m", "spike")[slots == np.datetime64("2016-09-27T10:50")].all()
    needless = [
        flagged(name, "range", "spike", "stuck", "icing", "disagrees")
        & ~np.any(
            [during(row["Start"], row["Stop"]) for row in marked if name.startswith(row["Sensor"].replace("All", ""))],
            axis=0,
        )
        for name in report["stations"]
    ]
    assert np.any(needless, axis=0).sum() < 0.02 * report["period"]["records"]
    ratios = report["tower_shadow"][1]["ratio_by_sector"]  # north boom over south boom, at 60 m
    assert ratios[6] == min(ratios) < 0.9 < 1.1 < ratios[0] == max(ratios)


@pytest.mark.parametrize(("law", "error_pct", "within"), [("power", 0.40, 0.005), ("auto", 0, 0.1)])
def test_the_pcwg_mast_carried_to_129_m_is_near_its_lidar(reference, law, error_pct, within):
    mast = (
        "Mast_WindSpeed_100m_Mean=wind_speed@100",
        "Mast_WindSpeed_at 71.5m_Mean=wind_speed@71.5",
        "Mast_WindSpeed_43m_Mean=wind_speed@43",
    )
    path = reference / "mast/pcwg_dataset2.dat"
    ours = document("report", path, *columns(*mast), "--hub-height-m", 129, "--shear-law", law)["hub"]["mean_speed_ms"]
    lidar = document("report", path)["stations"]["Lidar_WindSpeed_129m_Mean"]["mean_speed_ms"]
    assert 100 * (ours / lidar - 1) == pytest.approx(error_pct, abs=within)


@pytest.mark.parametrize(
    ("name", "options", "first", "records"),
    [
        ("toa5_brightwind_demo.csv", [], "2016-01-09T15:30:00Z", 1000),
        ("toa5_brightwind_variant.csv", ["--date-order", "dmy"], "2016-01-09T15:30:00Z", 188),
        ("toa5_cr1000x_granada.dat", ["--height-m", 10], "2024-04-18T23:59:00Z", 10),
        ("toa5_cr300_joyce.dat", ["--height-m", 10], "2025-01-27T00:00:00Z", 9),
        ("windographer_demo.txt", [], "2016-01-09T15:30:00Z", 1000),
        ("windographer_variant1.txt", ["--date-order", "dmy"], "2016-01-09T15:30:00Z", 188),
        ("windographer_variant2.txt", ["--date-order", "dmy"], "2016-01-09T15:30:00Z", 188),
        ("nrg_symphoniepro_meas.txt", [], "2022-03-17T05:00:00Z", 370),
        ("nrg_logr_60m_mast.dat", [], "2025-06-16T05:00:00Z", 6),
    ],
)
def test_each_logger_file_is_read_or_asks_for_what_it_lacks(reference, name, options, first, records):
    path = reference / "formats" / name
    assert not options or options[0] in refusal("report", path)
    report = document("report", path, *options)
    assert (report["period"]["first"], report["period"]["records"]) == (first, records)
    assert report["hub"]["air_density_source"] == "measured"
    assert "BV_BP_SL_Avg" not in report["stations"]


def test_a_windographer_flagging_log_excludes_as_the_cleaning_file_does(reference):
    valid = [
        document("report", reference / "formats/windographer_demo.txt", "--exclude", reference / name)["stations"][
            "Spd80mN"
        ]["valid"]
        for name in ("formats/windographer_flagging_log.txt", "mast/demo_cleaning_file.csv")
    ]
    assert valid == [997, 997]


def test_a_gap_is_counted_right_and_sparse_records_keep_their_interval(tmp_path):
    report = document("report", mast_file(tmp_path, step_s=1200, ws80m=[5, 6, 7]))
    assert (report["period"]["interval_s"], report["gaps"]["records"]) == (600, 2)
    assert report["gaps"]["longest"][0] == {"from": "2025-01-01T00:10:00Z", "to": "2025-01-01T00:20:00Z", "records": 1}


def test_sector_shear_comes_from_mean_speeds_and_an_empty_sector_has_none(tmp_path):
    shear = document("report", mast_file(tmp_path, ws40m=[4, 10], ws80m=[6, 10], wd80m=[90, 90]))["shear"]
    assert shear["by_sector"] == [None] * 3 + [pytest.approx(0.1926, abs=5e-5)] + [None] * 8
    assert shear["heights"][1]["kh_measured"] == pytest.approx(shear["heights"][1]["kh_computed"])


def test_a_dead_height_leaves_the_shear_to_the_others(tmp_path):
    report = document("report", mast_file(tmp_path, ws80m=[None, None], ws60m=[7, 7], ws40m=[6, 6]))
    assert (report["shear"]["alpha"], report["hub"]["reference_height_m"]) == (pytest.approx(0.3802, abs=5e-5), 60)


def test_monthly_shear_is_by_the_calendar_and_not_by_position(tmp_path):
    alphas = [0.1] * 184 + [0.3] * 31
    path = mast_file(tmp_path, "2025-07-01", 86400, ws80m=[8] * 215, ws40m=[8 * 0.5**alpha for alpha in alphas])
    by_month = document("report", path, "--no-qc")["shear"]["by_month"]
    assert [8 * 1.25 ** by_month[month] for month in (6, 0)] == pytest.approx([8.1805, 8.5539], abs=5e-5)


def test_a_whole_years_seasonal_mean_is_its_plain_mean(tmp_path):
    path = mast_file(tmp_path, step_s=86400, ws80m=[5] * 31 + [10] * 28 + [5] * 306)
    report = document("report", path, "--no-qc")
    assert [
        report["stations"]["ws80m"][key] for key in ("mean_speed_ms", "seasonal_mean_ms", "mean_of_monthly_means_ms")
    ] == pytest.approx([5.3836, 5.3836, 5.4167], abs=5e-5)
    assert report["energy"]["p50_mwh"] == pytest.approx(report["energy"]["net_mwh"])


def test_a_short_low_and_calm_campaign_says_all_that(tmp_path):
    report = document(
        "report", mast_file(tmp_path, ws40m=[2, 2.1, None, 2.2], ws20m=[2, 1.9, None, 2]), "--elevation-m", 900
    )
    for words in (
        "too short",
        "gappy",
        "too far below the hub",
        "shear cannot be measured",
        "standard atmosphere at 900 m",
    ):
        assert warns(report, words)
    assert (report["hub"]["air_density_kgm3"], report["energy"]["p90_mwh"]) == (pytest.approx(1.1116, abs=1e-4), 0)
    assert report["sectors_pct"] is report["long_term"] is report["sensor_air_density_kgm3"] is None


def test_of_paired_cups_the_one_in_the_towers_wake_is_left_out(tmp_path):
    path = mast_file(tmp_path, Spd80mN=[6, 10, 9, 6], Spd80mS=[8, 7, 11, None], Dir78m=[180, 350, 90, 180])
    assert document("report", path, "--hub-height-m", 80)["hub"]["mean_speed_ms"] == (8 + 10 + 10 + 6) / 4


def test_a_sheltered_height_is_noticed_and_left_out(tmp_path):
    scales = [3.5, 4, 4.5, 5]
    speeds = {f"ws{height}m": [mean * each for each in scales] for height, mean in ((20, 0.79), (30, 1.99), (40, 2.21))}
    report = document("report", mast_file(tmp_path, **speeds))
    assert (report["shear"]["alpha"], warns(report, "20 m is sheltered")) == (
        pytest.approx(math.log(2.21 / 1.99) / math.log(4 / 3)),
        True,
    )


@pytest.mark.parametrize(("related", "factor"), [(True, 1.1), (False, 1)])
def test_a_windier_long_term_raises_the_yield_only_if_the_reference_tracks_the_site(tmp_path, related, factor):
    days = [round(7 + 2 * math.sin(math.tau * day / 73), 4) for day in range(365)]
    site = mast_file(tmp_path, step_s=86400, ws100m=days)
    far = [each / 2 if related else 3 + day % 2 for day, each in enumerate(days)]
    series = mast_file(tmp_path, step_s=86400, name="far.csv", speed=far + [1.2 * each for each in far])
    report, plain = document("report", site, "--reference", series), document("report", site)
    scaled = document("report", mast_file(tmp_path, step_s=86400, ws100m=[factor * each for each in days]))
    assert report["energy"]["p50_mwh"] == pytest.approx(scaled["energy"]["net_mwh"], rel=1e-4)
    assert report["energy"]["net_mwh"] == plain["energy"]["net_mwh"]
    assert warns(report, "No long-term correction") != related
    assert ("Only P50 and P90" in invoke("report", site, "--reference", series).stdout) == related


def test_a_synthetic_year_gives_the_thesis_farms_exact_integral_and_says_what_it_is(tmp_path):
    options = ("synthesize", "--mean-ms", 7.25, "--shape", 1.8, "--height-m", 100)
    assert invoke(*options).stdout == invoke(*options).stdout != invoke(*options, "--seed", 2).stdout
    invoke(*options, "-o", tmp_path / "year.csv")
    report = document("report", tmp_path / "year.csv", "--count", 15, "--elevation-m", -138)  # for 1.2295 kg/m3
    energy = report["energy"]
    assert (report["period"]["records"], energy["net_mwh"]) == (52_560, pytest.approx(91_135, rel=2e-4))
    assert energy["p90_mwh"] == pytest.approx(
        energy["p50_mwh"] * (1 - 1.2816 * math.hypot(*(term["energy_pct"] for term in energy["uncertainties"])) / 100),
        rel=1e-4,
    )
    assert warns(report, "synthetic")


@pytest.mark.parametrize(
    ("turbine", "options", "is_told"),
    [({"losses_pct": 15}, (), True), ({"losses_pct": 15}, ("--losses-pct", 15), False), ({"count": 1}, (), False)],
)
def test_a_default_turbine_that_is_not_the_loggers_is_told(rig, turbine, options, is_told):
    mast = rig([station("top", 40)], turbine=turbine).run(1800, top=gusty(6))
    assert warns(document("report", mast.database, *options), "[turbine] is not used") == is_told


def test_a_loggers_database_brings_its_site_flags_and_heights(rig):
    settings = {"site": {"name": "Hill", "elevation_m": 900, "timezone": "Asia/Tokyo"}}
    first = rig([station("top", 40)], **settings).run(1800, top=gusty(6))
    first.sampler.set_maintenance(60)
    first.run(600, top=gusty(20)).kill()
    report = document("report", rig([station("top", 60)], first.clock, **settings).run(1200, top=gusty(8)).database)
    assert {name: (each["height_m"], each["mean_speed_ms"]) for name, each in report["stations"].items()} == {
        "top": (40, 6),
        "top@60m": (60, 8),
    }
    assert (report["name"], report["daily_profile_ms"][21]) == ("Hill", pytest.approx(8))
    assert report["hub"]["air_density_kgm3"] == pytest.approx(1.1116, abs=1e-4)


def test_the_page_is_whole_in_itself_and_names_stay_text(reference, tmp_path):
    text = (reference / "formats/windographer_demo.txt").read_text()
    (tmp_path / "<b>.txt").write_text(text.replace("Spd80mN\t", "<script>$\\x{\x1b[2J Spd80mN\t", 1))
    result = invoke("report", tmp_path / "<b>.txt", "--html", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert ("<script" in page, "&lt;script&gt;" in page, "\x1b" in result.stdout + page) == (False, True, False)
    assert len(re.findall('src="data:image/svg', page)) == len(re.findall("src=|href=", page)) == 10


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--turbine", "vestas80"], "vestas-v80"),
        (["--hub-height-m", 20], "--hub-height-m 20"),
        (["--column", "ws8m=wind_speed@80"], 'Did you mean "ws80m"'),
        (["--timezone", "Mars"], "no time zone"),
        (["--exclude", "mast.csv"], "Sensor, Start and Stop"),
        (["--html", "mast.csv"], "would destroy"),
        (["--reference", "absent.csv"], "cannot read"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    assert words in refusal("report", mast_file(tmp_path, ws80m=[5, 6]), *options)
