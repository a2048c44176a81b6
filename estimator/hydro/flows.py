"""A river's flows: their duration curve, and yearly means that weigh the seasons fairly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from estimator.arrays import Array, Times
from estimator.wind.calendar import group_means, month_numbers, seasonal_mean

MONTH_S = 2_629_800
_WHOLE_YEAR = 0.95
ENOUGH_YEARS = 5


@dataclass(frozen=True, eq=False)
class Flows:
    """Known values alone: a missing day is left out, never taken for a dry one."""

    times_s: Times
    values_m3s: Array
    step_s: int
    missing: int = 0
    dated: bool = True

    @classmethod
    def of_months(cls, values_m3s: Sequence[float]) -> Self:
        """Twelve monthly means from January, or one value for the whole year."""
        times_s = np.arange("2001-01", "2002-01", dtype="datetime64[M]").astype("datetime64[s]").astype(np.int64)
        return cls(times_s, np.broadcast_to(np.array(values_m3s, dtype=float), 12), MONTH_S, dated=False)

    def scaled(self, factor: float) -> Self:
        return replace(self, values_m3s=factor * self.values_m3s)

    def between(self, since_s: int | None, until_s: int | None) -> Self:
        """Raises ValueError if no flow is left."""
        if since_s is None and until_s is None:
            return self
        rows = (self.times_s >= (-np.inf if since_s is None else since_s)) & (
            self.times_s < (np.inf if until_s is None else until_s)
        )
        if not (rows.any() and self.dated):
            raise ValueError("it has no flows in this period")
        times_s = self.times_s[rows]
        missing = max(0, round((times_s[-1] - times_s[0]) / self.step_s) + 1 - len(times_s))
        return replace(self, times_s=times_s, values_m3s=self.values_m3s[rows], missing=missing)

    def exceeded_m3s(self, share_pct: float | Array) -> Array:
        """The flow reached for this share of the time, linearly between the sorted values."""
        return np.asarray(np.percentile(self.values_m3s, 100 - np.asarray(share_pct)))

    @cached_property
    def _months(self) -> Times:
        return month_numbers(self.times_s)

    @cached_property
    def _years(self) -> Times:
        return self._months // 12 + 1970

    @cached_property
    def whole_years(self) -> list[int]:
        years, counts = np.unique(self._years, return_counts=True)
        return [int(year) for year in years[counts * self.step_s >= _WHOLE_YEAR * 12 * MONTH_S]] if self.dated else []

    @property
    def months_seen(self) -> int:
        return int(np.count_nonzero(group_means(self._months % 12, self.values_m3s, 12)[1]))

    def yearly_mean(self, values: Array) -> float:
        """Of a value for each flow. A long record counts its whole calendar years; a short one weighs its months."""
        if len(self.whole_years) < ENOUGH_YEARS:
            return seasonal_mean(self._months % 12, values, self.step_s)
        return float(values[np.isin(self._years, self.whole_years)].mean())

    def means_by_year(self, values: Array) -> dict[int, float]:
        return {year: float(values[self._years == year].mean()) for year in self.whole_years}
