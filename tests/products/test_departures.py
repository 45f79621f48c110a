import pytest

import zaronia_ql as zq

DEALT = {"trade_date": "2026-05-27", "notional": 1e8, "rate": 0.07}


def features(**terms):
    return list(zq.departures(DEALT | terms).feature)


@pytest.mark.parametrize(
    "terms",
    [
        {"product": "ois", "effective_date": "2026-05-27", "maturity_date": "2031-05-27"},
        {"product": "ois", "maturity_date": "2028-05-27"},  # a Saturday
        {"product": "ois", "maturity_date": "2028-05-29"},  # as adjusted
        {"product": "ois", "effective_date": "2026-08-27", "tenor": "3M"},
        {"product": "ois", "tenor": "5Y", "accrual_period": "12M", "csa": "ZAR", "payment_calendar": "ZAJO"},
        {"product": "ccbs", "rate": 0.001, "effective_date": "2026-05-29", "maturity_date": "2027-05-28"},
        {"product": "cap", "effective_date": "2027-05-27", "maturity_date": "2029-05-28", "premium_date": "2026-05-29"},
        {"product": "payer", "effective_date": "2027-05-27", "maturity_date": "2032-05-27", "accrual_period": "1Y"},
        {"product": "payer", "tenor": "1Y5Y", "exercise_calendar": "GBLO+ZAJO"},
        {"product": "bermudan", "option_type": "payer", "effective_date": "2027-05-27", "maturity_date": "2031-05-27"},
    ],
    ids=str,
)
def test_a_standard_trade_has_none_however_it_is_written(terms):
    assert features(**terms) == []


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"effective_date": "2026-05-27", "maturity_date": "2031-06-10"}, ["maturity_date"]),
        ({"effective_date": "2026-06-05", "maturity_date": "2026-09-07"}, ["effective_date"]),
        ({"effective_date": "2026-06-05", "maturity_date": "2026-09-15"}, ["effective_date", "maturity_date"]),
        ({"effective_date": "2026-05-27", "maturity_date": "2037-05-27"}, ["tenor"]),
    ],
)
def test_only_the_date_that_no_tenor_gives_departs(terms, expected):
    assert features(product="ois", **terms) == expected


def test_a_premium_date_departs_only_if_it_is_not_the_conventions():
    assert features(product="cap", tenor="1Y", premium_date="2026-06-01") == ["premium_date"]
