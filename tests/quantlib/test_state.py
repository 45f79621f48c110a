from concurrent.futures import ThreadPoolExecutor

import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests.markets import APRIL_2023, flat, ql_date

APRIL = zq.OIS(trade_date="2023-03-31", tenor="1M", notional=1e6, rate="8.1234%", side="short")


def global_state():
    settings, series = ql.Settings.instance(), ql.Zaronia().timeSeries()
    flags = (
        settings.includeReferenceDateEvents,
        settings.includeTodaysCashFlows,
        settings.enforcesTodaysHistoricFixings,
    )
    return settings.evaluationDate.ISO(), flags, series.dates(), series.values(), ql.IndexManager.instance().histories()


def test_calls_leave_no_trace_and_ignore_the_users_state():
    ql.Settings.instance().evaluationDate = ql_date("2020-01-15")
    ql.Zaronia().addFixings([ql_date("2019-05-08"), ql_date("2023-04-03")], [0.01, 0.02])  # the first is a holiday
    before = global_state()
    market = flat("2023-05-02", fixings=APRIL_2023)
    assert zq.cashflows(APRIL, market).amount[0] == 403.05
    zq.build(APRIL, market), zq.validate(), zq.Market.example().nodes()
    with pytest.raises(ZeroDivisionError), market.activate():
        assert ql.Settings.instance().evaluationDate == ql_date("2023-05-02")
        raise ZeroDivisionError
    assert global_state() == before


@pytest.mark.parametrize("anchored", [False, True])
def test_an_unset_evaluation_date_stays_unset(anchored):
    settings, notices = ql.Settings.instance(), []
    if anchored:
        settings.anchorEvaluationDate()
    zq.price(APRIL, flat("2023-03-31"))
    moving, observer = ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual360()), ql.Observer(lambda: notices.append(1))
    observer.registerWith(moving)
    settings.resetEvaluationDate()  # sends a notice only if a date was set
    assert bool(notices) == anchored


def test_nested_markets_and_threads_do_not_see_each_other():
    markets = [flat("2023-04-27", fixings=dict.fromkeys(APRIL_2023, rate)) for rate in (0.05, 0.09)]

    def value(market):
        with market.activate():
            swap = zq.build(APRIL, market)
            zq.price(APRIL, markets[0])
            return swap.fairRate()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(value, markets * 30)) == pytest.approx([0.05, 0.09] * 30, abs=4e-4)


def test_a_curve_is_the_same_outside_activate():
    market = zq.Market.example()
    curve = market.curve()
    with market.activate():
        inside = curve.discount(5.0)
    ql.Settings.instance().evaluationDate = ql_date("2030-01-02")
    assert curve.discount(5.0) == inside
