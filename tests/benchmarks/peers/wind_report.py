"""The wind report by brightwind and windpowerlib, without per-record shear. Takes the mast and a curve."""

import sqlite3
import sys

import brightwind as bw
import pandas as pd
from scipy.stats import weibull_min
from windpowerlib import density, power_output, temperature, wind_speed


def from_database(path):
    """The columns of the CSV again, from mastlog's view."""
    means = "coalesce(wind_speed_ms, wind_direction_deg, temperature_c, humidity_pct, pressure_hpa, supply_voltage_v)"
    spreads = "coalesce(wind_speed_sd_ms, wind_direction_sd_deg)"
    sql = f"SELECT start, station, {means} AS Mean, {spreads} AS Std, wind_speed_max_ms AS Max FROM records"
    table = pd.read_sql(sql, sqlite3.connect(path)).pivot(index="start", columns="station").dropna(axis=1, how="all")
    table.columns = [station + statistic.replace("Mean", "") for statistic, station in table.columns]
    return table.set_axis(pd.to_datetime(table.index).tz_localize(None))


data = from_database(sys.argv[1]) if sys.argv[1].endswith(".db") else bw.load_csv(sys.argv[1])
curve = pd.read_csv(sys.argv[2])
cups = data[["Spd80mN", "Spd60mN", "Spd40mN"]]
bw.basic_stats(data)
bw.coverage(cups, period="1MS")
bw.time_continuity_gaps(cups)
bw.momm(cups)
alpha = bw.Shear.Average(cups, [80, 60, 40]).alpha
bw.Shear.BySector(cups, [80, 60, 40], data.Dir38mS)
bw.calc_air_density(data.T2m, data.P2m)
fits = [weibull_min.fit(cups[name][cups[name] > 0], floc=0) for name in cups]
bw.TI.by_speed(data.Spd80mN, data.Spd80mNStd, return_data=True)
bw.freq_table(data.Spd80mN, data.Dir38mS, return_data=True)
hub_ms = wind_speed.hellman(data.Spd80mN, 80, 100, hellman_exponent=alpha)
hub_density = density.ideal_gas(100 * data.P2m, 2, 100, temperature.linear_gradient(data.T2m + 273.15, 2, 100))
power_kw = power_output.power_curve(hub_ms * (hub_density / 1.225) ** (1 / 3), curve.iloc[:, 0], curve.iloc[:, 1])
print(alpha, fits[0][0], power_kw.mean() * 8.76)
