"""NPV, IRR, paybacks and loans."""

import json

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from estimator import irr_roots, npv
from estimator.finance.loans import loan_schedule
from estimator.finance.returns import irr_of_many, payback_years, returns


def test_reference_vectors(reference):
    cases = json.loads((reference / "reference/finance_cases.json").read_text())["cash_flows"]
    assert len(cases) == 32
    for case in cases:
        flows = np.array(case["flows"])
        assert npv(0.08, flows) == pytest.approx(case["npv_exact"], abs=1e-12 * np.abs(flows).sum()), case["name"]
        assert irr_roots(flows) == pytest.approx(case["irr_all_roots"], abs=1e-9), case["name"]


def test_reference_loans(reference):
    loans = json.loads((reference / "reference/finance_cases.json").read_text())["loans"]
    assert len(loans) == 6
    for loan in loans:
        kind = "annuity" if loan["kind"] == "annuity" else "equal-instalments"
        terms = loan["principal"], loan["rate_per_period"], loan["periods"]
        schedule = loan_schedule(*terms, kind, loan["interest_only_periods_within_term"])
        for key, values in schedule._asdict().items():
            assert values == pytest.approx(loan[key], abs=1e-4)


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([-50, -100, 600, 300, -100], 1.854418),
        ([-1678.87, 771.96, 1814.05, 3520.30, 3552.95, 3584.99, 4789.91, -1], 1.004270),
        ([-172545.848122807, *[787.735232517999] * 480], 0.0038401),
        ([*[87.17] * 12, -86.43], -0.502073),
        ([-100, 220, -121], 0.1),
        ([0, -100, 110], 0.1),
        ([-100e-12, 110e-12], 0.1),
        ([-100, 230, -132], 0.2),
        ([-100, 50], -0.5),
    ],
)
def test_the_investors_root_where_libraries_have_failed(flows, expected):
    assert returns(np.array(flows, dtype=float), 8)["irr_pct"] == pytest.approx(100 * expected, abs=1e-4)


@pytest.mark.parametrize(
    ("flows", "reason"), [([0] * 10, "all flows are zero"), ([-100, 0, 0], "never change"), ([-1, 1, -1], "no rate")]
)
def test_no_root_has_a_reason(flows, reason):
    result = returns(np.array(flows, dtype=float), 8)
    assert (result["irr_pct"], result["irr_roots_pct"]) == (None, [])
    assert reason in result["warnings"][0]


@given(st.sets(st.integers(-9, 20), min_size=1, max_size=5), st.floats(1e-9, 1e9))
def test_flows_built_from_roots_give_them_back(tenths, size):
    rates = sorted(each / 10 for each in tenths)
    assert irr_roots(size * np.poly([1 + rate for rate in rates])) == pytest.approx(rates, abs=1e-6)


@given(st.integers(1, 1000), st.lists(st.integers(0, 500), min_size=1, max_size=40))
def test_the_bulk_solver_agrees_with_the_exact_one(outlay, incomes):
    flows = np.array([-outlay, *incomes], dtype=float)
    roots = irr_roots(flows)
    assume(all(root > -0.98 for root in roots))
    assert irr_of_many(flows[:, None])[0] == pytest.approx(roots[0] if roots else np.nan, abs=1e-9, nan_ok=True)


def test_paybacks():
    assert payback_years(np.array([-100.0, 40, 40, 40])) == 2.5
    assert payback_years(np.array([-100.0, 55, 121]), 0.1) == pytest.approx(1.5)
    assert payback_years(np.array([-100.0, 150, -100, 100])) == 2.5
    assert payback_years(np.array([-100.0, 40, 40])) is None


@given(st.floats(0, 0.3), st.integers(1, 40), st.sampled_from(["annuity", "equal-instalments"]), st.integers(0, 5))
def test_a_loan_is_worth_its_principal_at_its_own_rate(rate, periods, kind, grace):
    loan = loan_schedule(1000, rate, periods + grace, kind, grace)
    assert npv(rate, [0, *(loan.interest + loan.repayment)]) == pytest.approx(1000)
    assert loan.closing_balance[-1] == 0


def test_a_loan_without_interest():
    assert loan_schedule(100, 0, 10, "annuity").repayment == pytest.approx([10] * 10)
