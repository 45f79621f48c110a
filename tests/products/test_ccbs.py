import math
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest
import QuantLib as ql
from hypothesis import example, given, settings, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import QUOTES, built_npv, flat_curve, ql_date

RATES = {"SOFR": 0.04, "ZARONIA": 0.07, "ZAR_USD_CSA": 0.073}
GUIDE = zq.CCBS(trade_date="2023-03-29", tenor="9M", notional=1e6, rate="0.1234%", fx_rate=18.1435)
STARTS = [date(2023, 3, 31), date(2023, 6, 30), date(2023, 9, 29), date(2023, 12, 29)]
PAYMENTS = [date(2023, 7, 5), date(2023, 10, 3), date(2024, 1, 3)]


def flat(day, spot=18.0, **more):
    curves = {name: flat_curve(day, rate) for name, rate in RATES.items()}
    return zq.Market(day, curves=curves, quotes={"usdzar_spot": {"spot": spot}}, **more)


@pytest.mark.parametrize("kind", ["constant", "resetting"])
@pytest.mark.parametrize("exchange", [True, False])
def test_value_on_flat_curves(kind, exchange):
    today = GUIDE.trade_date

    def fx(day):
        return 18 * math.exp((0.073 - 0.04) * oracle.years(STARTS[0], day))

    usd = zar = annuity = 0
    for start, end, payment in zip(STARTS, STARTS[1:], PAYMENTS, strict=False):
        notional, years = (
            18_143_500 / fx(start) if kind == "resetting" and start > STARTS[0] else 1e6,
            oracle.years(start, end),
        )
        p = {r: [oracle.flat_discount(r, today, day) for day in (start, end, payment)] for r in (0.04, 0.073)}
        usd += notional * (math.expm1(0.04 * years) * p[0.04][2] + exchange * (p[0.04][1] - p[0.04][0]))
        zar += 18_143_500 * (math.expm1(0.07 * years) * p[0.073][2] + exchange * (p[0.073][1] - p[0.073][0]))
        annuity += 18_143_500 * years * p[0.073][2]
    value = usd * fx(today) - zar - 0.001234 * annuity
    trade, market = GUIDE.replace(notional_type=kind, notional_exchange=exchange), flat(today)
    trades = [trade, trade.replace(currency="USD", side="short")]
    result = zq.price(trades, market)
    assert result.npv.tolist() == pytest.approx([value, -value / fx(today)], abs=1e-6)
    assert [built_npv(each, market) for each in trades] == pytest.approx(result.npv, abs=1e-6)
    assert result.atm_rate[0] == pytest.approx((usd * fx(today) - zar) / annuity, abs=1e-13)


def test_settled_flows_on_the_real_fixings(public_data):
    files = [public_data("SOFR.csv"), public_data("SARB-benchmark-data.csv")]
    flows = zq.cashflows(GUIDE, zq.Market("2024-02-01", fixings=files))
    zaronia = oracle.sarb_rates(files[1])
    zar = [
        -float(
            oracle.half_up(
                18_143_500 * (oracle.half_up(oracle.acfr(zaronia, a, b), 6) + Decimal("0.001234")) * (b - a).days / 365,
                2,
            )
        )
        for a, b in pairwise(STARTS)
    ]
    assert flows.query("kind == 'interest' and currency == 'ZAR'").amount.tolist() == zar
    assert flows.query("kind == 'interest' and currency == 'USD'").amount.iloc[0] == 12_626.15
    assert [(f.payment_date.date(), f.currency, f.amount) for f in flows.query("kind == 'notional'").itertuples()] == [
        (STARTS[0], "USD", -1e6),
        (STARTS[0], "ZAR", 18_143_500),
        (STARTS[-1], "USD", 1e6),
        (STARTS[-1], "ZAR", -18_143_500),
    ]


def test_a_seasoned_resetting_swap(public_data):
    market = flat("2023-08-15", fixings=[public_data("SOFR.csv"), public_data("SARB-benchmark-data.csv")])
    trade = GUIDE.replace(notional_type="resetting")
    with pytest.raises(zq.InputError, match="needs the USDZAR rates fixed on 2023-06-28"):
        zq.price(trade, market)
    trade = trade.replace(fx_resets=[18.5])
    usd = zq.cashflows(trade, market).query("kind == 'notional' and currency == 'USD'")
    assert (usd.amount.iloc[1], usd.status.tolist()) == (19_270.27, ["fixed", "fixed", "projected", "projected"])
    assert built_npv(trade, market) == pytest.approx(zq.price(trade, market).npv[0], abs=1e-6)


BASIS = {"6M": -0.0002, "1Y": 0.0003, "18M": 0.0006, "2Y": 0.0008, "5Y": 0.0016, "10Y": 0.001}


def quoted(day, points=None, **options):
    quotes = {
        "zaronia_ois": QUOTES,
        "sofr_ois": {tenor: rate - 0.03 for tenor, rate in QUOTES.items()},
        "usdzar_spot": {"": 18.0},
        "usdzar_fx_swap": points or {"1M": 450, "3M": 1350},
        "usdzar_basis": BASIS,
    }
    return zq.Market(day, quotes=quotes, **options)


@settings(max_examples=20)
@given(st.dates(date(2024, 1, 1), date(2027, 12, 31)), st.sampled_from(["log_linear", "monotone_cubic"]))
@example(date(2024, 2, 27), "log_linear")
@example(date(2025, 4, 1), "log_linear")  # a period ends on Good Friday 2026
@example(date(2026, 5, 27), "monotone_cubic")
def test_each_quote_reprices_as_a_trade(day, interpolation):
    market = quoted(day, interpolation=interpolation)
    trades = [zq.CCBS(trade_date=day, tenor=tenor, notional=1e6, rate=basis) for tenor, basis in BASIS.items()]
    assert zq.price(trades, market).atm_rate.tolist() == pytest.approx(list(BASIS.values()), abs=1e-10)
    assert built_npv(trades[3], market) == pytest.approx(0, abs=1e-4)
    swap = market.nodes().query("curve == 'ZAR_USD_CSA'").iloc[1]
    usd, zar = (
        market.curve(n).discount(ql_date(swap.end)) / market.curve(n).discount(ql_date(swap.start))
        for n in ("SOFR", "ZAR_USD_CSA")
    )
    assert 18 * usd / zar == pytest.approx(18.135, abs=1e-10)


def test_points_in_pips_or_rand_but_not_outright():
    assert quoted("2026-05-27", {"1M": 0.045, "3M": "R0.135"}).nodes().equals(quoted("2026-05-27").nodes())
    with pytest.raises(zq.InputError, match="do not look like forward points"):
        quoted("2026-05-27", {"1M": 18.045, "3M": 18.135})


def test_the_csa_curve_follows_the_quotes_behind_it():
    market, trade = quoted("2026-05-27"), zq.CCBS(trade_date="2026-05-27", tenor="5Y", notional=1e6, rate=0.0016)
    built = zq.build(trade, market)
    assert isinstance(built, ql.ConstNotionalCrossCurrencySwap)
    with market.activate():
        for instrument, tenor in (("zaronia_ois", "3Y"), ("sofr_ois", "5Y")):
            market.quote(instrument, tenor).setValue(0.06)
            assert built.NPV() == pytest.approx(0, abs=1e-4)
        market.quote("usdzar_basis", "5Y").setValue(0.0026)
        market.quote("usdzar_spot").setValue(19)
        assert built.NPV() == pytest.approx(zq.price(trade.replace(fx_rate=18), market).npv[0])
        assert built.NPV() > 50_000


def test_a_seasoned_swap_needs_its_fx_rate():
    with pytest.raises(zq.InputError, match="give fx_rate"):
        zq.price(GUIDE.replace(fx_rate=None), flat("2023-03-30"))


@pytest.mark.parametrize("day", ["2026-03-30", "2026-05-25", "2026-12-21"])
def test_a_basis_quote_as_long_as_the_swap_curves(day):
    quotes = {
        "zaronia_ois": {"5Y": 0.07},
        "sofr_ois": {"5Y": 0.04},
        "usdzar_spot": {"": 18},
        "usdzar_basis": {"5Y": 0.001},
    }
    market, trade = zq.Market(day, quotes=quotes), zq.CCBS(trade_date=day, tenor="5Y", notional=1e6, rate=0.001)
    assert (zq.price(trade, market).npv[0], built_npv(trade, market)) == pytest.approx((0, 0), abs=1e-4)


@pytest.mark.parametrize("notional_type", ["constant", "resetting"])
def test_an_exchange_lag_moves_the_notionals_alone(notional_type):
    market = quoted("2026-05-27")
    trade = zq.CCBS(trade_date="2026-05-27", tenor="6M", notional=1e6, rate=0.001, notional_type=notional_type)
    late = trade.replace(exchange_lag=3)
    before, after = (zq.cashflows(each, market).query("kind == 'notional'") for each in (trade, late))
    assert after.amount.tolist() == before.amount.tolist()
    assert (str(after.payment_date.min().date()), str(after.payment_date.max().date())) == ("2026-06-03", "2026-12-03")
    assert zq.build(late, market).NPV() == pytest.approx(zq.price(late, market).npv[0], abs=1e-6)


def test_a_basis_that_quantlib_would_round_is_refused():
    with pytest.raises(zq.InputError, match="leave out rounded"):
        zq.build(GUIDE.replace(rate="12.125bp"), flat(GUIDE.trade_date), rounded=True)
