"""A project as its file describes it. Amounts are in the project's currency, and yearly ones at year 1's prices."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, structs

from estimator.files.projects.plant import PlantKeys
from estimator.files.settings import Filled
from estimator.finance.loans import LoanKind
from estimator.hydro.cost_estimate import Pricing
from estimator.hydro.escalation import YEARS
from estimator.hydro.flows import FlowUnit
from estimator.hydro.scheme import Flow, Unit, Works
from estimator.hydro.whole_plant import SiteKind
from estimator.wind.quantities import HIGHEST_SENSOR_M, ShearLaw

MOST_YEARS = 100
Money = Annotated[float, Meta(ge=0, le=1e15)]
Price = Annotated[float, Meta(ge=-1e9, le=1e9)]
Rate = Annotated[float, Meta(ge=-50, le=100)]
Percent = Annotated[float, Meta(ge=0, le=100)]
Year = Annotated[int, Meta(ge=1, le=MOST_YEARS)]
Exchange = Annotated[float, Meta(gt=0, le=1e9)]
Spread = Annotated[float, Meta(ge=0, le=200)]

ENERGY_SOURCES = {
    "annual_mwh": (),
    "mast": ("reference", "shear_law", "height_m", "roughness_class", "date_order"),
    "mean_ms": ("shape", "height_m", "roughness_class", "air_density_kgm3"),
    "flow_file": ("flow_unit", "flow_column", "gauge", "date_order"),
    "flow_m3s": (),
}
"""Each with the keys of [energy] that describe it."""

_OF_THE_SURVEY = ("head_m", "residual_flow_m3s", "availability_pct", "site")


def changed_keys(section: Struct) -> list[str]:
    """Those that differ from their defaults."""
    return [each.name for each in structs.fields(section) if getattr(section, each.name) != each.default]


class Currency(Struct, frozen=True, kw_only=True):
    """The keys of [project] that the cost models need."""

    currency: Annotated[str, Meta(max_length=12, description="a short name in quotes")] = "USD"
    usd_rate: Exchange | None = None
    price_year: Annotated[int, Meta(ge=YEARS[0], le=2100)] = YEARS[-1]

    def __post_init__(self) -> None:
        if self.is_dollars and self.usd_rate not in (None, 1):
            raise ValueError('usd_rate turns dollars into another currency. Name that, as currency = "EUR"')

    @property
    def is_dollars(self) -> bool:
        return self.currency.upper() == "USD"

    @property
    def pricing(self) -> Pricing:
        """In dollars while there is no rate."""
        return Pricing(self.price_year, self.currency, self.usd_rate) if self.usd_rate else Pricing(self.price_year)


class General(Currency, frozen=True):
    years: Year
    discount_rate_pct: Rate
    name: str = ""
    equity_rate_pct: Rate | None = None
    inflation_pct: Rate = 0.0
    exchange_rate: Exchange | None = None


class Energy(Struct, frozen=True):
    annual_mwh: Annotated[float, Meta(gt=0, le=1e9)] | None = None
    mast: Filled | None = None
    reference: Filled | None = None
    mean_ms: Annotated[float, Meta(ge=0.5, le=20)] | None = None
    shape: Annotated[float, Meta(ge=1, le=5)] = 2.0
    height_m: Annotated[float, Meta(ge=1, le=HIGHEST_SENSOR_M)] | None = None
    roughness_class: Annotated[int, Meta(ge=0, le=5)] = 1
    shear_law: ShearLaw | None = None
    air_density_kgm3: Annotated[float, Meta(ge=0.6, le=1.5)] = 1.225
    flow_file: Filled | None = None
    flow_m3s: (
        Flow | Annotated[tuple[Annotated[float, Meta(ge=0, le=1e5)], ...], Meta(min_length=12, max_length=12)] | None
    ) = None
    flow_unit: FlowUnit | None = None
    flow_column: str | None = None
    gauge: Filled | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    resource_factor: Annotated[float, Meta(gt=0, le=1000)] = 1.0
    degradation_pct: Annotated[float, Meta(ge=0, le=20)] = 0.0

    def __post_init__(self) -> None:
        given = changed_keys(self)
        sources = [key for key in ENERGY_SOURCES if key in given]
        if len(sources) != 1:
            raise ValueError(f"give exactly one of {', '.join(ENERGY_SOURCES)}")
        for key in given:
            owners = [source for source, keys in ENERGY_SOURCES.items() if key in keys]
            if owners and sources[0] not in owners:
                raise ValueError(
                    f"{key} needs {' or '.join(owners)}, and would not count beside {sources[0]}. Remove it"
                )

    @property
    def is_hydro(self) -> bool:
        return self.flow_file is not None or self.flow_m3s is not None


class Hydro(Works, frozen=True):
    site: SiteKind | None = None


class Outlay(Struct, frozen=True):
    """An item of investment. `estimate` takes its amount from the hydro cost models."""

    amount: Money | None = None
    per: Literal["plant", "turbine", "kw"] = "plant"
    foreign: bool = False
    year: Annotated[int, Meta(ge=0, le=MOST_YEARS)] = 0
    estimate: Literal["equipment", "whole-plant"] | None = None

    def __post_init__(self) -> None:
        _refuse_unclear_amount(self)


class Yearly(Struct, frozen=True):
    """A yearly cost or income, which grows with inflation unless it has a growth of its own."""

    amount: Money | None = None
    per: Literal["plant", "turbine", "kw", "mwh", "investment_pct", "revenue_pct"] = "plant"
    foreign: bool = False
    growth_pct: Rate | None = None
    from_year: Year = 1
    to_year: Year = MOST_YEARS
    estimate: Literal["upkeep"] | None = None

    def __post_init__(self) -> None:
        _refuse_backwards(self.from_year, self.to_year)
        _refuse_unclear_amount(self)
        if self.foreign and self.per.endswith("_pct"):
            raise ValueError("a percentage has no currency. Remove foreign")


class PricePath(Struct, frozen=True):
    """A price that is flat, grows, follows a line, or is listed year by year."""

    price: Price | None = None
    growth_pct: Rate = 0.0
    trend: Price = 0.0
    history: tuple[Price, ...] = ()
    by_year: tuple[Price, ...] = ()
    units_per_mwh: Annotated[float, Meta(ge=0, le=1e6)] = 1.0
    from_year: Year = 1
    to_year: Year = MOST_YEARS

    def __post_init__(self) -> None:
        _refuse_backwards(self.from_year, self.to_year)
        if (self.price is not None) + bool(self.history) + bool(self.by_year) != 1 or len(self.history) == 1:
            raise ValueError("give one of price, history (two or more past years) and by_year")
        if (self.growth_pct and self.trend) or (self.price is None and (self.growth_pct or self.trend)):
            raise ValueError("give growth_pct or trend, and only beside a price")


def _refuse_unclear_amount(item: Outlay | Yearly) -> None:
    if (item.amount is None) == (item.estimate is None):
        raise ValueError("give either amount or estimate")
    if item.estimate and (item.per != "plant" or item.foreign):
        raise ValueError("an estimate is for all units and in the project's currency. Remove per and foreign")


def _refuse_backwards(from_year: int, to_year: int) -> None:
    if from_year > to_year:
        raise ValueError("from_year must not be later than to_year")


class Financing(Struct, frozen=True):
    subsidy: Money = 0.0
    subsidy_pct: Percent = 0.0
    own_funds_pct: Percent = 100.0
    loan_rate_pct: Rate | None = None
    loan_years: Year | None = None
    loan_kind: LoanKind = "annuity"
    grace_years: Annotated[int, Meta(ge=0, le=MOST_YEARS)] = 0
    loan_fee_pct: Percent = 0.0
    working_capital_rate_pct: Rate | None = None
    working_capital_fee_pct: Percent = 0.0

    def __post_init__(self) -> None:
        if self.subsidy and self.subsidy_pct:
            raise ValueError("give subsidy or subsidy_pct, not both")
        if self.own_funds_pct < 100 and (self.loan_rate_pct is None or self.loan_years is None):
            raise ValueError("own_funds_pct below 100 means a loan. Add loan_rate_pct and loan_years")
        if self.loan_years and self.grace_years >= self.loan_years:
            raise ValueError("grace_years must be fewer than loan_years, which include them")


class Tax(Struct, frozen=True):
    rate_pct: Percent = 0.0
    losses: Literal["carried", "refunded"] = "carried"
    carry_years: Annotated[int, Meta(ge=0, le=MOST_YEARS)] = MOST_YEARS
    depreciation_pct: Percent | tuple[Percent, ...] = 4.5

    def __post_init__(self) -> None:
        if isinstance(self.depreciation_pct, tuple) and sum(self.depreciation_pct) > 100.001:
            raise ValueError("depreciation_pct adds up to more than 100")


class Failure(Struct, frozen=True):
    """Of one turbine."""

    name: str
    once_in_years: Annotated[float, Meta(ge=0.01, le=1e6)]
    days: Annotated[float, Meta(ge=0, le=365)] = 0.0
    cost: Money = 0.0


class Risk(Struct, frozen=True):
    """Standard deviations in per cent. With `year_pct` unset, a long flow record's own years are drawn."""

    year_pct: Annotated[float, Meta(ge=0, le=50)] | None = None
    mean_pct: Annotated[float, Meta(ge=0, le=50)] = 5.0
    price_pct: Annotated[float, Meta(ge=0, le=50)] = 4.0
    investment_pct: Spread = 0.0
    estimate_pct: Spread | None = None
    price_band_growth_pct: tuple[Rate, ...] = ()
    price_band_shares: tuple[Annotated[float, Meta(ge=0, le=1)], ...] = ()
    failures: tuple[Failure, ...] = ()
    failures_replace: str | None = None
    warranty_years: Annotated[int, Meta(ge=0, le=MOST_YEARS)] = 0

    def __post_init__(self) -> None:
        edges, shares = self.price_band_growth_pct, self.price_band_shares
        if (edges or shares) and (len(edges) != len(shares) + 1 or abs(sum(shares) - 1) > 1e-6):
            raise ValueError("price_band_shares must add up to 1, and price_band_growth_pct must have one value more")


class Project(Struct, frozen=True, kw_only=True):
    """Its fields are the file's sections. Raises ValueError for sections that contradict each other."""

    project: General
    energy: Energy
    investment: dict[str, Outlay]
    revenue: dict[str, PricePath]
    operation: dict[str, Yearly] = {}
    other_costs: dict[str, Yearly] = {}
    other_income: dict[str, Yearly] = {}
    charges: dict[str, Yearly] = {}
    financing: Financing = Financing()
    tax: Tax = Tax()
    risk: Risk = Risk()
    turbine: PlantKeys | None = None
    hydro: Hydro | None = None
    unit: tuple[Unit, ...] = ()

    def __post_init__(self) -> None:
        general, yearly = self.project, (self.operation, self.other_costs, self.other_income, self.charges)
        foreign = any(each.foreign for items in (self.investment, *yearly) for each in items.values())
        estimated = any(each.estimate for items in (self.investment, *yearly) for each in items.values())
        for_turbines = [key for key in changed_keys(self.hydro) if key not in _OF_THE_SURVEY] if self.hydro else []
        problems = (
            (not self.investment, "[investment] is empty. Add its items, as turbines = 1200000"),
            (not self.revenue, "[revenue] is empty. Add a price for each MWh, as energy = 90"),
            (
                self.financing.own_funds_pct < 100 and (self.financing.loan_years or 0) > general.years,
                f"[financing]: loan_years = {self.financing.loan_years} outlasts the project's "
                f"{general.years} years. Shorten it",
            ),
            (
                any(each.year > general.years for each in self.investment.values()),
                "[investment]: a year lies after the project's end",
            ),
            (foreign and not general.exchange_rate, "an amount is foreign. Add exchange_rate to [project]"),
            (estimated and not self.unit, "an estimate needs [[unit]] sections. Add them"),
            (
                any(each.estimate for items in yearly[1:] for each in items.values()),
                'estimate = "upkeep" belongs under [operation]. Move it there',
            ),
            (
                {each.estimate for each in self.investment.values() if each.year == 0} >= {"equipment", "whole-plant"},
                "[investment]: the whole plant's estimate includes the equipment. Remove one of the two",
            ),
            (
                self.energy.is_hydro and not self.unit and for_turbines,
                f"[hydro]: {''.join(for_turbines[:1])} is for the turbine model. Add a [[unit]], or remove it",
            ),
            (
                (self.energy.mast or self.energy.mean_ms) and (self.hydro or self.unit),
                "[energy] has wind, and [hydro] and [[unit]] are for water. Remove one",
            ),
            (
                estimated and not general.is_dollars and not general.usd_rate,
                "the cost models are in dollars. Add usd_rate to [project]",
            ),
            (self.energy.is_hydro and not self.hydro, "[energy] has flows, so it needs [hydro] with head_m. Add that"),
            (
                self.turbine and (self.hydro or self.unit),
                "[turbine] is for wind, and [hydro] and [[unit]] for water. Remove one",
            ),
            (
                self.risk.failures_replace not in (None, *self.operation),
                f'[risk]: failures_replace names "{self.risk.failures_replace}", which is no item of [operation]',
            ),
        )
        for applies, problem in problems:
            if applies:
                raise ValueError(problem)
