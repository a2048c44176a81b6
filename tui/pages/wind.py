"""The wind report as a page."""

import textwrap
from itertools import pairwise

from estimator.documents import Document
from tui.pages.page import Chart, Facts, Page, Section, Table
from tui.pages.sources import sources_section
from tui.text import amount, duration, percent

SECTOR_NAMES = ("N", "NNE", "ENE", "E", "ESE", "SSE", "S", "SSW", "WSW", "W", "WNW", "NNW")
_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def wind_page(report: Document) -> Page:
    period, hub, energy = report["period"], report["hub"], report["energy"]
    return Page(
        f"Wind assessment: {report['name']}",
        f"{period['first'][:10]} to {period['last'][:10]}: {period['records']:,} records "
        f"of {duration(period['interval_s'])}, {percent(period['coverage'], 1)} usable",
        [
            (f"Mean wind at {hub['height_m']:g} m", amount(hub["mean_speed_ms"], 2, "m/s")),
            ("Power density", amount(hub["power_density_wm2"], 0, "W/m2")),
            ("P50 a year", _energy(energy["p50_mwh"])),
            (
                "P90 a year",
                _energy(energy["p90_mwh"]) if energy["p90_mwh"] or not energy["p50_mwh"] else "too few data",
            ),
            ("Capacity factor", percent(energy["capacity_factor"], 1)),
        ],
        [
            *(make(report) for make in (_yield, _wind, _shear, _seasons, _quality, _shadow)),
            sources_section(report["sources"]),
        ],
        report["warnings"],
    )


def _energy(mwh: float) -> str:
    return amount(mwh, 0 if mwh >= 100 else 2, "MWh")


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
        ("Net", f"{_energy(energy['net_mwh'])}, after losses of {energy['losses_pct']:g} %"),
        ("Long term", correction),
        ("P50", f"{_energy(energy['p50_mwh'])}, net and seasonally balanced"),
        (
            "P75, P90",
            f"{_energy(energy['p75_mwh'])}, {_energy(energy['p90_mwh'])}, over {energy['horizon_years']} years",
        ),
    ]
    terms = [
        [term["name"], amount(term["pct"], 1, "%") if term["of"] == "speed" else "", amount(term["energy_pct"], 1, "%")]
        for term in energy["uncertainties"]
    ]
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
            Table(
                ["Uncertainty (typical values)", "Of speed", "Of energy"],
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
    parts: list[Table | Chart | str | None] = [
        Table(["Anemometer", "Height", "Usable", "Mean m/s", "MoMM m/s", "k", "c m/s", "TI15"], rows),
        "MoMM is the mean of monthly means, k and c are Weibull's, and TI15 is the turbulence intensity that 90 % of "
        "records at 15 m/s stay under."
        + (
            f" {turbulence['station']} is in IEC category {turbulence['category']} at that speed."
            if turbulence and turbulence["category"]
            else ""
        ),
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
    heights = sorted({*means, *(max(hub["height_m"], *means) * step / 20 for step in range(2, 21))})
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
    facts = [
        ("Exponent", f"{shear['alpha']:.3f} ({shear['source'].replace('_', ' ')})"),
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
                {"measured": [means.get(each) for each in heights]},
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


def _quality(report: Document) -> Section:
    gaps, months, interval_s = report["gaps"], report["months"], report["period"]["interval_s"]
    flagged: dict[str, list[str]] = {}
    for each in report["quality"]["flags"]:
        several = report["stations"][each["station"]]["quantity"] != each["quantity"]
        flagged.setdefault(each["station"] + f" {each['quantity']}" * several, []).append(
            f"{each['reason']} {each['records']:,}"
        )
    longest = "; ".join(
        f"{duration(gap['records'] * interval_s)} from {gap['from'][:16].replace('T', ' ')}"
        for gap in gaps["longest"][:3]
    )
    thin = [f"{each['month']} ({percent(each['coverage'])})" for each in months if each["coverage"] < 0.9]
    facts = [
        (
            "Gaps",
            f"{gaps['count']}, of {gaps['records']:,} records; the longest: {longest}" if gaps["count"] else "none",
        ),
        ("Months under 90 %", ", ".join(thin[:12]) + ", ..." * (len(thin) > 12) or "none"),
        ("Checks", "on" if report["quality"]["checked"] else "off"),
    ]
    coverage = {"coverage": [100 * each["coverage"] for each in months]}
    return Section(
        "Data quality",
        [
            Chart("Coverage by month", [each["month"] for each in months], "", "%", dict(coverage)),
            Facts(facts),
            Table(
                ["Sensor", "Records flagged"], [[name, ", ".join(counts)] for name, counts in flagged.items()], (0, 1)
            ),
        ],
    )


def _shadow(report: Document) -> Section:
    pairs = report["tower_shadow"] if report["rose"] else []
    lines = {" / ".join(each["stations"][:2]): each["ratio_by_sector"] for each in pairs}
    text = "Where two cups share a height, their mean is used; in the tower's wake, the other cup alone."
    return Section(
        "Tower shadow",
        [text, Chart("Ratio of paired cups", SECTOR_NAMES, "", "ratio", {}, lines)] if pairs else [],
        detail=True,
    )
