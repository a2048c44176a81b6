"""The result of `hydro energy` as a page."""

from calendar import month_abbr

from estimator.documents import Document
from tui.pages.page import Chart, Facts, Page, Section, Table
from tui.text import amount, money, percent


def energy_page(result: Document) -> Page:
    flow, survey, plant = result["flow"], result["survey"], result["plant"]
    period = f", {flow['first']} to {flow['last']}" if flow["first"] else ""
    high = (
        f"; its author's finer fit to monthly values would give {_mwh(survey['by_regression_mwh'])}"
        if survey["by_regression_mwh"]
        else ""
    )
    headlines = [("Survey model", f"{_mwh(survey['annual_mwh'])} a year, with alpha {survey['alpha']:.3f}{high}")]
    if survey["ratios"]:
        headlines.append(
            ("Its ratios", ", ".join(f"{key.replace('_', ' ')} {value:.3f}" for key, value in survey["ratios"].items()))
        )
    if plant:
        units = " and ".join(f"{each['turbine']} of {each['flow_m3s']:g} m3/s" for each in plant["units"])
        headlines = [
            ("Turbine model", f"{_mwh(plant['annual_mwh'])} a year, from {units}"),
            ("Capacity", f"{amount(plant['capacity_kw'], 1, 'kW')}; mean {amount(plant['mean_power_kw'], 1, 'kW')}"),
            (
                "Capacity factor",
                f"{percent(plant['capacity_factor'])}; running {percent(plant['running_share'])} of the time",
            ),
            *headlines,
        ]
    extremes = [
        (label, each)
        for label, each in (("Driest year", result["dry_year"]), ("Wettest year", result["wet_year"]))
        if each
    ]
    facts = [
        *_source(flow["source"]),
        ("Mean", f"{flow['mean_m3s']:.4g} m3/s"),
        ("Q30, Q50, Q95", ", ".join(f"{flow[f'q{share}_m3s']:.4g}" for share in (30, 50, 95)) + " m3/s"),
        *((label, f"{each['year']}: {_mwh(each['mwh'])} from {each['mean_m3s']:.4g} m3/s") for label, each in extremes),
        ("Turbines that fit", ", ".join(result["turbines_that_fit"]) or "none of the usual types"),
    ]
    shares, flows = (flow["duration"][key][1:-1:2] for key in ("exceeded_pct", "flow_m3s"))
    duration = Chart(
        "Flow reached for a share of the time",
        [f"{share} %" for share in shares],
        "",
        "m3/s",
        {"flow": flows},
        in_terminal=True,
    )
    return Page(
        "Hydropower energy",
        f"A head of {result['head_m']:g} m{period}",
        headlines,
        [
            Section("Flow", [Facts(facts), duration if flows[0] != flows[-1] else None]),
            *([_months(result["months"])] if len({each["mean_m3s"] for each in result["months"]}) > 1 else []),
            *([_sweep(result["sweep"])] if result.get("sweep") else []),
        ],
        result["warnings"],
    )


def _source(source: Document | None) -> list[tuple[str, str]]:
    if source is None:
        return []
    read = ("Read", f'"{source["column"]}" in {source["unit"]}; format: {source["format"]}')
    return [("Gauge", source["gauge"]), read] if source["gauge"] else [read]


def _months(months: list[Document]) -> Section:
    names = [month_abbr[each["month"]] for each in months]
    mwh = [each["mwh"] for each in months]
    return Section("Months", [Chart("Energy in a mean month", names, "", "MWh", {"energy": mwh}, in_terminal=True)])


def _mwh(value: float) -> str:
    return amount(value, 0 if value >= 1000 else 1, "MWh")


def _sweep(sweep: Document) -> Section:
    rows = [
        [
            f"Q{each['exceeded_pct']}",
            f"{each['design_flow_m3s']:g}",
            amount(each["capacity_kw"], 1),
            amount(each["annual_mwh"], 0),
            money(each["investment"]),
            money(each["npv"]),
            ("best" if each["npv"] > 0 else "least loss") * (each == sweep["best"]),
        ]
        for each in sweep["sizes"]
    ]
    return Section(
        f"Design flow against NPV, in {sweep['currency']}",
        [
            Table(["Flow", "m3/s", "kW", "MWh", "Investment", "NPV", ""], rows),
            "No size pays." if sweep["best"]["npv"] <= 0 else None,
            "An investment from the cost models can be off by a factor of two or more.",
        ],
    )
