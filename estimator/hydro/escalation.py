"""Moves dollars from one year to another by US consumer prices."""

# CPI-U, annual averages of the Bureau of Labor Statistics' series CUUR0000SA0, from 1979.
_FIRST_YEAR = 1979
_CPI_U = (
    *(72.6, 82.4, 90.9, 96.5, 99.6, 103.9, 107.6, 109.6, 113.6, 118.3, 124.0, 130.7, 136.2, 140.3, 144.5, 148.2),
    *(152.4, 156.9, 160.5, 163.0, 166.6, 172.2, 177.1, 179.9, 184.0, 188.9, 195.3, 201.6, 207.342, 215.303),
    *(214.537, 218.056, 224.939, 229.594, 232.957, 236.736, 237.017, 240.007, 245.12, 251.107, 255.657),
    *(258.811, 270.97, 292.655, 304.702, 313.689, 321.943),
)
YEARS = range(_FIRST_YEAR, _FIRST_YEAR + len(_CPI_U))
LATER_INFLATION_PCT = 2.5


def escalation(from_year: int, to_year: int) -> float:
    """Years after the index's last are assumed to add 2.5 % each."""
    known = min(to_year, YEARS[-1])
    later = (1 + LATER_INFLATION_PCT / 100) ** (to_year - known)
    return _CPI_U[known - _FIRST_YEAR] / _CPI_U[from_year - _FIRST_YEAR] * later
