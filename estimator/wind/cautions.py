"""What a reader must know before trusting a wind report's figures."""

from collections.abc import Iterator, Sequence

from estimator.wind.campaign import Campaign
from estimator.wind.long_term import FEWEST_DAYS
from estimator.wind.turbines import Plant, PowerCurve
from estimator.wind.yields import WEAKEST_R2, Yield

_LEAST_COVERAGE = 0.9
_HIGHEST_RATIO = 1.5  # the top cup should reach two thirds of the hub
_DEAD_SHARE = 0.05
_USUAL_ALPHA = (0.0, 0.45)


def yield_cautions(campaign: Campaign, yields: Sequence[Yield], has_reference: bool) -> list[str]:
    found = [*_of_data(campaign, yields[0]), *_of_air(campaign), *_of_long_term(yields[0], has_reference)]
    return list(dict.fromkeys([*found, *(caution for each in yields for caution in _of_yield(each))]))


def _of_data(campaign: Campaign, main: Yield) -> Iterator[str]:
    mast, coverage = campaign.mast, campaign.coverage(main.hub.speeds_ms)
    if any("synthetic" in sensor.station.lower() for sensor in mast.sensors):
        yield "These data are synthetic. Nothing here was measured."
    if main.basis.months < 12:
        yield (
            f"The data are too short for a yearly figure: {365 * main.basis.years:.3g} days, with {main.basis.months} "
            "of the 12 calendar months. The mean of monthly means and the energy leave out seasons."
        )
    if coverage < _LEAST_COVERAGE:
        yield f"The data are gappy: coverage is {100 * coverage:.0f} %, where 90 % is usually asked for."
    if mast.interval_s > 3600:
        yield f"Means over {mast.interval_s // 3600} hours smooth the wind, so power density and energy are unreliable."
    if mast.interval_s != 600 and any(cup.sd is not None for cup in mast.of("wind_speed")):
        yield f"The IEC turbulence classes are for 10-minute records, and these are of {mast.interval_s} s."
    for sensor, reasons in campaign.flags.items():
        share = max((reasons[each].mean() for each in ("stuck", "icing", "range") if each in reasons), default=0)
        if share > _DEAD_SHARE:
            yield f"{sensor.station} ({sensor.quantity}) is dead or faulty for long periods, which are left out."
    for level in campaign.sheltered:
        yield f"The wind at {level.height_m:g} m is sheltered, and is left out of the shear."
    if main.hub.filled:
        yield f"{main.hub.filled} records without sound wind at {main.hub.reference.height_m:g} m use another height."
    if campaign.shear is None:
        yield (
            "The shear cannot be measured: that needs two heights above 3 m/s at once. "
            f"An exponent of {campaign.alpha:g} is assumed; see --roughness-class."
        )
    elif not _USUAL_ALPHA[0] <= campaign.alpha <= _USUAL_ALPHA[1]:
        yield f"A shear exponent of {campaign.alpha:.2f} is unusual. Check the heights, units and sensors."
    if any(len(level.cups) > 1 and None in [cup.boom_deg for cup in level.cups] for level in campaign.levels):
        yield "Paired cups without boom bearings are averaged, tower shadow included; see ,boom= in --column."


def _of_air(campaign: Campaign) -> Iterator[str]:
    absent = [name for name in ("temperature", "pressure") if not campaign.usable(name)]
    if absent:
        elevation_m = campaign.mast.elevation_m
        place = "sea level; see --elevation-m" if elevation_m is None else f"{elevation_m:g} m"
        yield f"Without {' and '.join(absent)}, air density is that of the standard atmosphere at {place}."
    elif any(not sensor.height_m for sensor in (*campaign.usable("temperature"), *campaign.usable("pressure"))):
        yield "A thermometer or barometer without a height is taken to be at the ground."


def _of_long_term(main: Yield, has_reference: bool) -> Iterator[str]:
    if not has_reference:
        return
    if main.long_term is None:
        yield f"No long-term correction was made: the reference shares under {FEWEST_DAYS} whole days with the mast."
    elif main.basis.r2 is None:
        yield f"No long-term correction was made: r2 is {main.long_term.r2:.2f}, and it must reach {WEAKEST_R2}."
    elif main.long_term.reference_years < 9.5:
        yield f"The reference covers only {main.long_term.reference_years:.1f} years, where ten or more are usual."


def _of_yield(result: Yield) -> Iterator[str]:
    mast_m, hub_m = result.hub.reference.height_m, result.hub.height_m
    if result.basis.height_ratio > _HIGHEST_RATIO:
        yield f"The mast is too far below the hub: {mast_m:g} m is under two thirds of {hub_m:g} m."
    yield from plant_cautions(result.plant)


def plant_cautions(plant: Plant) -> Iterator[str]:
    if not isinstance(plant.turbine, PowerCurve):
        yield "Built-in turbines are a screening model, often 10 to 20 % off. For a yield, give the maker's curve."
    elif plant.turbine.cut_out_ms < 20:
        yield f"The curve of {plant.name} ends at {plant.turbine.cut_out_ms:g} m/s, and gives no power above that."
