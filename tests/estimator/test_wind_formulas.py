import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import estimator
from estimator import (
    TURBINES,
    air_density_kgm3,
    height_coefficient,
    power_density_wm2,
    shear_exponent,
    turbine_power_kw,
)
from estimator.wind.air import density_at_height_kgm3, pressure_above_hpa, standard_pressure_hpa
from estimator.wind.shear import ROUGHNESS_CLASS_ALPHA
from estimator.wind.shelter import sheltered

V80 = TURBINES["vestas-v80"]


def test_every_public_name_loads():
    assert all(getattr(estimator, name) for name in estimator.__all__)


@pytest.mark.parametrize(("height_m", "kh"), [(60, 1.0606), (67, 1.0801), (78, 1.1075), (80, 1.1122), (100, 1.1539)])
def test_kh_from_42_m_matches_the_thesis(height_m, kh):
    assert height_coefficient(height_m, 42, ROUGHNESS_CLASS_ALPHA[1]) == pytest.approx(kh, abs=5e-5)


@pytest.mark.parametrize(
    ("roughness_class", "speed_ms", "from_m", "to_m", "predicted_ms"),
    [
        (1, 6.64, 40, 58, 7.06),
        (1, 5.86, 20, 58, 6.99),
        (1, 5.86, 20, 40, 6.57),
        (5, 1.99, 30, 40, 2.20),
        (5, 0.79, 20, 40, 1.01),
        (5, 0.79, 20, 30, 0.91),
    ],
)
def test_predicted_speeds_match_the_thesis(roughness_class, speed_ms, from_m, to_m, predicted_ms):
    kh = height_coefficient(to_m, from_m, ROUGHNESS_CLASS_ALPHA[roughness_class])
    assert kh * speed_ms == pytest.approx(predicted_ms, abs=0.005)


def test_electrical_power_density_rises_with_kh_cubed_as_in_the_thesis():
    speed_ms = (109.30 / (0.5 * 0.44 * 1.225)) ** (1 / 3)
    assert 0.44 * power_density_wm2(speed_ms * height_coefficient(100, 42, 0.165)) == pytest.approx(167.92, abs=0.01)


@pytest.mark.parametrize(
    ("celsius", "hpa", "humidity_pct", "density", "within"),
    [
        (9.43, 996.23, 0, 1.2279, 3e-4),  # the thesis's gas constant is 287.10, the IEC's 287.05
        (0, 1013.25, 0, 1.292, 5e-4),
        (25, 1000, 0, 1.168, 5e-4),
        (15, 1013.25, 0, 1.225012, 1e-6),  # these three are brightwind's
        (15, 1013.25, 50, 1.221231, 1e-6),
        (30, 1000, 80, 1.134334, 1e-6),
    ],
)
def test_air_density_matches_published_values(celsius, hpa, humidity_pct, density, within):
    assert air_density_kgm3(celsius, hpa, humidity_pct) == pytest.approx(density, abs=within)


def test_the_standard_atmosphere_matches_iso_2533():
    assert pressure_above_hpa(1013.25, 15, 100) == pytest.approx(1001.294, abs=1e-3)
    assert standard_pressure_hpa(2000) == pytest.approx(794.95, abs=0.01)
    assert density_at_height_kgm3(100, 900, None, None) == pytest.approx(1.1116, abs=1e-4)


@given(st.floats(0, 3000), st.floats(0, 100), st.floats(0, 100))
def test_instruments_in_a_standard_atmosphere_give_its_density_wherever_they_hang(elevation_m, warm_m, heavy_m):
    thermometer = (15 - 0.0065 * (elevation_m + warm_m), warm_m)
    barometer = (standard_pressure_hpa(elevation_m + heavy_m), heavy_m)
    expected = 1.225012 * (1 - 0.0065 * (elevation_m + 100) / 288.15) ** 4.25593
    assert density_at_height_kgm3(100, elevation_m, thermometer, barometer) == pytest.approx(expected, rel=1e-5)


@given(st.floats(-0.3, 0.7), st.floats(0.5, 40), st.lists(st.integers(2, 200), min_size=2, max_size=6, unique=True))
def test_the_fit_recovers_any_power_law(alpha, speed_ms, heights_m):
    speeds = [speed_ms * (height / 10) ** alpha for height in heights_m]
    assert shear_exponent(heights_m, speeds) == pytest.approx(alpha, abs=1e-9)


def test_the_fit_takes_many_records_at_once_and_needs_two_heights():
    assert shear_exponent([40, 80], [[4, 6], [10, 10]]) == pytest.approx([math.log2(1.5), 0])
    with pytest.raises(ValueError, match="two different heights"):
        shear_exponent([40, 40], [5, 6])


@pytest.mark.parametrize(
    ("speeds_ms", "expected"),
    [
        ((0.79, 1.99, 2.21), [True, False, False]),  # Kedzierzyn, whose lowest station stood among trees
        ((3.2, 8.0, 8.8), [True, False, False]),
        ((5.0, 6.6, 7.0), [True, False, False]),
        ((2.0, 2.5, 8.0), [True, True, False]),
        ((3.0, math.nan, 8.0), [True, False, False]),
        ((7.0, 6.0, 8.0), [False] * 3),
        ((5.86, 6.3, 6.64), [False] * 3),
        ((4.0, 5.3, 6.5), [False] * 3),  # a still night: steep, but one smooth profile
        ((0.0, 0.3, 0.8), [False] * 3),
        ((0.0, 0.0, 0.0), [False] * 3),
    ],
)
def test_shelter_is_told_from_ordinary_shear(speeds_ms, expected):
    assert sheltered([20, 30, 40], np.array([speeds_ms]))[0].tolist() == expected


@pytest.mark.parametrize(
    ("speed_ms", "power_kw"),
    [(0, 0), (3.99, 0), (4, 0.5 * 0.44 * 1.225 * 64 * 5.027), (11.3, 1954.8), (11.4, 2000), (25, 2000), (25.01, 0)],
)
def test_the_v80_follows_the_thesis_with_its_cap(speed_ms, power_kw):
    assert turbine_power_kw(V80, speed_ms) == pytest.approx(power_kw, abs=0.05)


@pytest.mark.parametrize(("mean_ms", "mwh"), [(7.25, 91_135), (5.25, 46_693)])
def test_fifteen_v80s_in_weibull_wind_give_the_exact_integral(mean_ms, mwh):
    shares = (np.arange(400_000) + 0.5) / 400_000
    speeds = mean_ms / math.gamma(1 + 1 / 1.8) * (-np.log(1 - shares)) ** (1 / 1.8)
    assert 15 * 0.98 * 8.76 * turbine_power_kw(V80, speeds, 1.2295).mean() == pytest.approx(mwh, rel=1e-4)


@given(st.sampled_from(sorted(TURBINES)), st.floats(0, 60), st.floats(0.7, 1.5))
def test_no_turbine_beats_its_rating_or_betz(name, speed_ms, density):
    turbine = TURBINES[name]
    wind_kw = 0.5 * density * speed_ms**3 * turbine.swept_area_m2 / 1000
    assert 0 <= turbine_power_kw(turbine, speed_ms, density) <= min(turbine.rated_power_kw, 16 / 27 * wind_kw)


def test_missing_wind_gives_missing_power():
    assert np.isnan(turbine_power_kw(V80, np.array([np.nan, 8.0]))).tolist() == [True, False]


@pytest.mark.parametrize(
    "change",
    [{"efficiency": 0.6}, {"cut_in_ms": 16}, {"cut_out_ms": 10}, {"rated_power_kw": 2e6}, {"swept_area_m2": math.nan}],
)
def test_an_impossible_turbine_is_refused_by_its_key(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        dataclasses.replace(V80, **change)
