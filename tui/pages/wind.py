"""The wind report as a page."""

import math
import textwrap
from itertools import pairwise

from estimator.documents import Document
from estimator.wind.distributions import CALM_MS
from estimator.wind.extremes import FEWEST_DAYS
from tui.pages.page import Chart, Facts, Page, Part, Section, Table
from tui.pages.quality import quality_section, twins_section
from tui.pages.sources import sources_section
from tui.text import SECTOR_NAMES, amount, duration, percent

_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def wind_page(report: Document) -> Page:
    period, hub, energy = report["period"], report["hub"], report["energy"]
    caveat = _caveat(energy)
    return Page(
        f"Wind assessment: {report['name']}",
        f"{period['first'][:10]} to {period['last'][:10]}: {period['records']:,} records "
        f"of {duration(period['interval_s'])}, {percent(period['coverage'], 1)} usable",
        [
            (f"Mean wind at {hub['height_m']:g} m", amount(hub["mean_speed_ms"], 2, "m/s")),
            ("Power density", amount(hub["power_density_wm2"], 0, "W/m2")),
            ("P50 a year", _energy(energy["p50_mwh"]) + " *" * bool(caveat)),
            (
                "P90 a year",
                _energy(energy["p90_mwh"]) if energy["p90_mwh"] or not energy["p50_mwh"] else "too few data",
            ),
            ("Capacity factor", percent(energy["capacity_factor"], 1)),
        ],
        [
            *(make(report) for make in (_yield, _wind, _shear, _seasons, quality_section, twins_section)),
            sources_section(report["sources"]),
        ],
        report["warnings"],
        f"{caveat} {_basis(energy)}".strip(),
    )


def _energy(mwh: float) -> str:
    return amount(mwh, 0 if mwh >= 100 else 2, "MWh")


def _caveat(energy: Document) -> str:
    doubted = any(term["name"] == "doubtful cups" for term in energy["uncertainties"])
    caveats = ["In doubt: the cups contradict each other."] * doubted
    caveats += ["Wakes and downtime are not in it."] * (not energy["losses_stated"])
    return " ".join(["*", *caveats]) if caveats else ""


def _basis(energy: Document) -> str:
    is_adjusted = not math.isclose(energy["p50_mwh"], energy["net_mwh"], rel_tol=0.01)
    return "Only P50 and P90 are of a usual year." * is_adjusted


def _extreme(extreme: Document) -> str:
    if extreme["v50_ms"] is None:
        return f"cannot tell: that needs {FEWEST_DAYS} days, in means of an hour or less"
    return (
        f"{extreme['v50_ms']:.0f} +/- {extreme['uncertainty_ms']:.0f} m/s at {extreme['height_m']:g} m, "
        f"IEC class {extreme['iec_class']}; from {extreme['peaks']} {extreme['method']} in {extreme['years']:.1f} years"
        + (", so only rough" if extreme["method"] == "storm peaks" else "")
    )


def _yield(report: Document) -> Section:
    energy, hub, long_term = report["energy"], report["hub"], report["long_term"]
    correction = "not corrected; give a long series as --reference"
    if long_term:
        correction = (
            f"{long_term['mean_speed_ms']:.2f} m/s at {long_term['height_m']:g} m "
            f"over {long_term['reference_years']:.1f} years (r2 {long_term['r2']:.2f} on {long_term['days']} days); "
            f"speeds scaled by {long_term['speed_factor']:.3f}"
        )
    facts = [
        (
            "Turbine",
            f"{energy['count']} x {energy['turbine']} at {hub['height_m']:g} m, {amount(energy['rated_kw'], 0, 'kW')}",
        ),
        ("Air at the hub", f"{hub['air_density_kgm3']:.3f} kg/m3 ({hub['air_density_source']})"),
        ("Gross", f"{_energy(energy['gross_mwh'])} a year, as measured"),
        ("Net", f"{_energy(energy['net_mwh'])}, after losses of {energy['losses_pct']:.3g} %"),
        ("Long term", correction),
        (
            "P50",
            f"{_energy(energy['p50_mwh'])}, net and seasonally balanced"
            + "; wakes and downtime are not in it" * (not energy["losses_stated"]),
        ),
        (
            "P75, P90",
            f"{_energy(energy['p75_mwh'])}, {_energy(energy['p90_mwh'])}, over {energy['horizon_years']} years",
        ),
    ]
    terms = [
        [
            term["name"] + " (stated)" * term["stated"],
            amount(term["pct"], 1, "%") if term["of"] == "speed" else "",
            amount(term["energy_pct"], 1, "%"),
        ]
        for term in energy["uncertainties"]
    ]
    losses = [[each["name"], amount(each["pct"], 1, "%")] for each in energy["losses"]]
    compared = [
        [
            textwrap.shorten(each["turbine"], 28, placeholder="..."),
            f"{each['hub_height_m']:g} m",
            amount(each["mean_speed_ms"], 2, "m/s"),
            *(amount(each[key], 0) for key in ("p50_mwh", "p90_mwh")),
            percent(each["capacity_factor"], 1),
        ]
        for each in report["comparison"]
    ]
    return Section(
        "Energy",
        [
            Facts(facts),
            Table(["Loss", "Of energy"], [*losses, ["together", amount(energy["losses_pct"], 1, "%")]])
            if len(losses) > 1
            else None,
            Table(
                ["Uncertainty", "Of speed", "Of energy"],
                [*terms, ["together", "", amount(energy["uncertainty_pct"], 1, "%")]],
            ),
            Table(["Turbine", "Hub", "Wind", "P50 MWh", "P90 MWh", "Cap. factor"], compared)
            if len(compared) > 1
            else None,
        ],
    )


def rose_chart(report: Document) -> Chart | None:
    if not report["rose"]:
        return None
    edges = [0, *report["rose"]["edges_ms"]]
    names = [
        *(f"{low:g} to {high:g} m/s" for low, high in pairwise(edges)),
        f"over {edges[-1]:g} m/s",
    ]
    bars = dict(zip(names, report["rose"]["pct"], strict=True))
    return Chart("Where the wind comes from", SECTOR_NAMES, "", "% of time", bars, kind="rose", in_terminal=True)


def _wind(report: Document) -> Section:
    histogram, turbulence, height = report["histogram"], report["turbulence"], f"{report['reference_height_m']:g} m"
    rows = [
        [
            name,
            f"{each['height_m'] or 0:g} m",
            percent(each["coverage"], 1),
            *(
                amount(each[key], 2)
                for key in ("mean_speed_ms", "mean_of_monthly_means_ms", "weibull_k", "weibull_c_ms")
            ),
            percent(each["ti15_p90"], 1),
        ]
        for name, each in report["stations"].items()
        if each["quantity"] == "wind_speed"
    ]
    fit = {}
    if histogram["weibull_k"]:
        fit = {
            f"Weibull, k {histogram['weibull_k']:.2f}, c {histogram['weibull_c_ms']:.2f} m/s": histogram["weibull_pct"]
        }
    speeds = [place + 0.5 for place in range(len(histogram["pct"]))]
    facts = [
        ("Calm", f"{amount(report['calm_pct'], 1, '%')} of the time at {height}, under {CALM_MS:g} m/s"),
        ("50-year wind", _extreme(report["extreme"])),
    ]
    parts: list[Part | None] = [
        Table(["Anemometer", "Height", "Usable", "Mean m/s", "MoMM m/s", "k", "c m/s", "TI15"], rows),
        "MoMM is the mean of monthly means, k and c are Weibull's, and TI15 is the turbulence intensity that 90 % of "
        "records at 15 m/s stay under."
        + (
            f" {turbulence['station']} is in IEC category {turbulence['category']} at that speed."
            if turbulence and turbulence["category"]
            else ""
        ),
        Facts(facts),
        rose_chart(report),
        Chart(f"Wind speeds at {height}", speeds, "m/s", "% of time", {"measured": histogram["pct"]}, fit),
    ]
    if turbulence:
        bins = turbulence["bins"]
        lines = {name: [each[key] for each in bins] for key, name in (("p90", "90 % level"), ("mean", "mean"))}
        guides = {f"IEC {name}": turbulence["limits"][name] for name in ("A", "B", "C")}
        parts.append(
            Chart(
                f"Turbulence at {turbulence['station']}",
                [each["speed_ms"] for each in bins],
                "m/s",
                "intensity",
                {},
                dict(lines),
                guides,
            )
        )
    return Section("Wind", parts)


def _shear(report: Document) -> Section:
    shear, hub = report["shear"], report["hub"]
    means = {each["height_m"]: each["mean_speed_ms"] for each in shear["heights"]}
    heights = sorted({*means, hub["height_m"], *(max(hub["height_m"], *means) * step / 20 for step in range(2, 21))})
    law = [
        means[hub["reference_height_m"]] * (height_m / hub["reference_height_m"]) ** shear["alpha"]
        for height_m in heights
    ]
    rows = [
        [
            f"{each['height_m']:g} m{', sheltered' * each['sheltered']}",
            amount(each["mean_speed_ms"], 2),
            *(amount(each[key], 3) for key in ("kh_measured", "kh_computed")),
        ]
        for each in shear["heights"]
    ]
    by_law, measured = hub["mean_speed_by_law_ms"], shear["source"] == "measured"
    laws = [f"{by_law[name]:.2f} m/s by the {name} law{' (used)' * (name == hub['shear_law'])}" for name in by_law]
    facts = [
        (
            f"Mean at {hub['height_m']:g} m",
            ", ".join(laws) if measured else "by an assumed exponent",
        ),
        ("Exponent", f"{shear['alpha']:.3f} ({'one fit through all heights' if measured else 'roughness class'})"),
        ("Roughness length", amount(shear["roughness_m"], 3, "m")),
        ("Kh to the hub", f"{hub['kh']:.3f} from {hub['reference_height_m']:g} m"),
    ]
    by_sector, by_hour = shear["by_sector"], shear["by_hour"]
    return Section(
        "Height",
        [
            Facts(facts),
            Table(["Height", "Mean m/s", f"Kh to {shear['kh_to_m']:g} m: measured", "computed"], rows),
            Chart(
                "Wind profile",
                heights,
                "height, m",
                "m/s",
                {},
                {
                    "measured": [means.get(each) for each in heights],
                    f"hub, {hub['shear_law']} law": [
                        hub["mean_speed_ms"] if each == hub["height_m"] else None for each in heights
                    ],
                },
                {"power law": law},
                "profile",
            ),
            Chart("Shear by direction", SECTOR_NAMES, "", "exponent", {"exponent": by_sector})
            if by_sector and report["rose"]
            else None,
            Chart(
                "Shear by hour", range(24), f"hour, {report['period']['timezone']}", "exponent", {"exponent": by_hour}
            )
            if by_hour
            else None,
        ],
    )


def _seasons(report: Document) -> Section:
    height = f"{report['reference_height_m']:g} m"
    return Section(
        "Year and day",
        [
            Chart(
                f"Mean wind at {height} by month",
                _MONTH_NAMES,
                "",
                "m/s",
                {"mean": report["monthly_profile_ms"]},
                in_terminal=True,
            ),
            Chart(
                f"Mean wind at {height} by hour",
                range(24),
                f"hour, {report['period']['timezone']}",
                "m/s",
                {"mean": report["daily_profile_ms"]},
            ),
        ],
    )
