import math
import statistics

import pytest

from station.simulators.weather import Weather


def speeds(weather, times=range(600)):
    return [weather.at(time_s).wind_speed_ms for time_s in times]


def test_a_seed_fixes_the_wind():
    assert speeds(Weather(5)) == speeds(Weather(5)) != speeds(Weather(6))


@pytest.mark.parametrize("seed", range(5))
def test_the_wind_has_the_asked_mean_and_a_believable_shear_and_turbulence(seed):
    top, low = speeds(Weather(seed, 40)), speeds(Weather(seed, 20))
    assert math.log(sum(top) / sum(low)) / math.log(2) == pytest.approx(0.18, abs=0.01)
    assert 0.08 < statistics.stdev(top) / statistics.mean(top) < 0.16
    assert statistics.mean(speeds(Weather(seed, 40, 9), range(0, 31_536_000, 9973))) == pytest.approx(9, rel=0.03)
