"""Jibar swaps, FRAs and caps across cessation, their curve, and their conversion. Market data is illustrative."""

import json
import math
from datetime import date
from decimal import Decimal
from io import StringIO

import pandas as pd
import pytest

import zaronia_ql as zq
from tests import oracle
from tests.jibar_oracle import CESSATION, cents, fallback_rate, quarters, window
from tests.markets import QUOTES, built_npv, days, flat_curve

RATES = oracle.made_up_rates(date(2025, 1, 2), date(2029, 12, 31))
JIBAR = {day: Decimal(str(rate)) + Decimal("0.00203") for day, rate in RATES.items() if day <= CESSATION}
FIXINGS = [
    zq.Fixings(index=n, rates={d: float(r) for d, r in each.items()})
    for n, each in (("ZARONIA", RATES), ("JIBAR3M", JIBAR))
]
JIBAR_QUOTES = [
    ("jibar_deposit", "3M", 0.0705),
    ("jibar_fra", "2x5", 0.0712),
    ("jibar_swap", "6M", 0.0713),
    ("jibar_swap", "1Y", 0.0745),
]
DATES = ["2026-05-27", "2026-12-31", "2027-01-14", "2027-02-10", "2027-04-12", "2027-04-14"]


def market(as_of, **more):
    curves = {"ZARONIA": flat_curve(date.fromisoformat(as_of))}
    if as_of < str(CESSATION):
        curves["JIBAR3M"] = flat_curve(date.fromisoformat(as_of), 0.073)
    return zq.Market(as_of, curves=curves, fixings=FIXINGS, **more)


def quoted(as_of, jibar=(), **more):
    quotes = [*(("zaronia_ois", tenor, quote) for tenor, quote in QUOTES.items()), *jibar]
    return zq.Market(as_of, quotes=quotes, **{"fixings": FIXINGS} | more)


def swap(**terms):
    return zq.JibarSwap(**{"trade_date": "2026-01-15", "tenor": "3Y", "notional": 1e8, "rate": "7.1%"} | terms)


def cap(**terms):
    usual = {"product": "jibar_cap", "trade_date": "2026-01-15", "tenor": "3Y", "notional": 1e8, "rate": "7.1%"}
    return zq.CapFloor(**usual | {"normal_vol": "90bp"} | terms)


def settled_rate(start, payment):
    return JIBAR[start] if start <= CESSATION else fallback_rate(RATES, start, 3, payment)


@pytest.mark.parametrize("first", [date(2026, 1, 15), date(2026, 3, 31), date(2026, 1, 5), date(2025, 11, 28)])
def test_a_swap_and_its_options_settle_to_the_cent_across_cessation(first):
    late, periods = market("2029-06-01"), quarters(first, 12)
    rates = [settled_rate(*period) for period in periods]
    nets = [
        10**8 * (rate - Decimal("0.071")) * (end - start).days / 365
        for rate, (start, end) in zip(rates, periods, strict=True)
    ]
    flows = zq.cashflows(swap(trade_date=first), late)
    assert days(flows.payment_date) == [end for _, end in periods]
    assert list(flows.rate) == list(map(float, rates))
    assert list(flows.amount) == list(map(cents, nets))
    for product, sign in (("jibar_cap", 1), ("jibar_floor", -1)):
        paid = zq.cashflows(cap(trade_date=first, product=product), late).amount
        assert list(paid) == [max(cents(sign * net), 0) for net in nets]


def test_the_fixing_of_cessation_day_is_still_jibar():
    flows = zq.cashflows(swap(trade_date="2026-03-31"), market("2027-01-04"))
    assert list(flows.status[3:5]) == ["fixed", "projected"]
    assert flows.rate[3] == float(JIBAR[CESSATION])


def projected(start, end):
    first, last = window(start, 3, end)
    return math.expm1(0.07 * (last - first).days / 365) * 365 / (last - first).days + 0.001619, last


def test_after_cessation_a_swap_needs_no_jibar_curve():
    today, value = date(2027, 1, 8), 0.0
    for start, end in quarters(date(2026, 1, 15), 12)[3:]:
        rate = float(JIBAR[start]) if start <= CESSATION else projected(start, end)[0]
        value += 1e8 * (rate - 0.071) * (end - start).days / 365 * oracle.flat_discount(0.07, today, end)
    assert zq.price(swap(), market(str(today))).npv[0] == pytest.approx(value, abs=0.005)


def test_a_caplet_on_the_fallback_is_a_zaronia_caplet_struck_lower_by_the_spread():
    today, start, end = date(2027, 1, 8), date(2027, 7, 15), date(2027, 10, 15)
    rate, expiry = projected(start, end)
    for quote, vol in (("normal_vol", 0.009), ("black_vol", 0.15)):
        payoff = oracle.FORMULAS[quote](rate - 0.001619, 0.071 - 0.001619, vol, oracle.years(today, expiry), 1)
        trade = cap(effective_date=start, tenor="3M", **{"normal_vol": None, quote: vol})
        expected = 1e8 * 92 / 365 * payoff * oracle.flat_discount(0.07, today, end)
        assert zq.price(trade, market(str(today))).npv[0] == pytest.approx(expected, rel=1e-10)
    assert days(zq.schedule(trade).expiry_date) == [expiry]


@pytest.mark.parametrize("as_of", DATES)
def test_parity_holds_and_quantlib_agrees(as_of):
    now, trades = market(as_of), [swap(spread="10bp"), cap(spread="10bp"), cap(product="jibar_floor", spread="10bp")]
    values = zq.price(trades, now).npv
    assert values[1] - values[2] == pytest.approx(values[0], abs=1e-5)
    trades += [
        cap(decay="linear", side="short"),
        swap(product="jibar_fra", tenor="15x18"),
        swap(product="jibar_fra", tenor="6x9"),
    ]
    for trade, value in zip(trades, zq.price(trades, now).npv, strict=True):
        assert built_npv(trade, now) == pytest.approx(value, abs=0.005)


def test_fixed_coupons_give_the_settled_amounts():
    late = market("2029-06-01")
    with late.activate():
        built = zq.build(swap(), late)
        nets = [floating.amount() - fixed.amount() for fixed, floating in zip(built.leg(0), built.leg(1), strict=True)]
    assert nets == pytest.approx(list(zq.cashflows(swap(), late).amount), abs=0.005)


@pytest.mark.parametrize("spread", ["-0.0016", "-0.0017"])
def test_a_spread_that_nearly_cancels_the_fallbacks_leaves_fixed_coupons_rounded(spread):
    late, periods = market("2029-06-01"), quarters(date(2026, 1, 15), 12)
    right = [10**8 * (settled_rate(start, end) + Decimal(spread)) * (end - start).days / 365 for start, end in periods]
    with late.activate():
        built = zq.build(swap(spread=float(spread)), late)
        assert [each.amount() for each in built.leg(1)] == pytest.approx(list(map(float, right)), abs=0.005)


def test_a_built_trade_follows_its_quotes():
    now = quoted("2026-05-27", JIBAR_QUOTES)
    for trade in (swap(), cap(), swap(product="jibar_fra", tenor="9x12")):
        built = zq.build(trade, now)
        for name, tenor in (("zaronia_ois", "2Y"), ("jibar_fra", "2x5")):
            now.quote(name, tenor).setValue(now.quote(name, tenor).value() + 0.0005)
            with now.activate():
                assert built.NPV() == pytest.approx(zq.price(trade, now).npv[0], abs=0.005)


@pytest.mark.parametrize("tenor", ["6x9", "15x18"])
def test_an_fra_settles_in_advance(tenor):
    (flow,) = zq.cashflows(swap(product="jibar_fra", tenor=tenor), market("2028-01-04")).itertuples()
    start, end = flow.accrual_start.date(), flow.accrual_end.date()
    rate, fraction = settled_rate(start, start), Decimal((end - start).days) / 365
    assert flow.payment_date == flow.accrual_start
    assert flow.amount == cents(10**8 * (rate - Decimal("0.071")) * fraction / (1 + rate * fraction))


def test_a_trade_can_override_the_fallback(write):
    write("own.toml", '[MINE]\nbased_on = "JIBAR-FALLBACK"\nspread_3m = "26.19bp"\n')
    row = "jibar_swap,2026-01-15,3Y,100m,7.1%,pay"
    file = write(
        "t.csv",
        f"product,trade_date,tenor,notional,rate,side,fallback_spread,fallback\n{row},,\n{row},26.19bp,\n{row},,own.toml\n",
    )
    last = zq.cashflows(file, market("2027-02-10")).groupby("id").rate.last()
    assert list(last - last.iloc[0]) == pytest.approx([0, 0.001, 0.001], abs=1e-15)


@pytest.mark.parametrize("fixings", [FIXINGS, None])
def test_the_curves_quotes_are_at_par(fixings):
    now = quoted("2026-05-27", JIBAR_QUOTES, fixings=fixings)
    for name, tenor, quote in JIBAR_QUOTES[1:]:
        trade = swap(product=name, trade_date="2026-05-27", tenor=tenor, rate=quote)
        assert zq.price(trade, now).npv[0] == pytest.approx(0, abs=0.005)
    assert built_npv(trade := swap(trade_date="2026-05-27", effective_date=CESSATION), now) == pytest.approx(
        zq.price(trade, now).npv[0]
    )


def test_quotes_that_say_nothing_of_jibar_are_reported():
    now = quoted("2026-05-27", [*JIBAR_QUOTES, ("jibar_swap", "5Y", 0.08), ("jibar_fra", "9x12", 0.07)])
    with pytest.warns(zq.DataWarning, match="jibar_swap 5Y, jibar_fra 9x12 are not used"):
        assert zq.price(swap(), now).npv[0] == pytest.approx(
            zq.price(swap(), quoted("2026-05-27", JIBAR_QUOTES)).npv[0]
        )


def test_what_is_missing_is_named():
    with pytest.raises(zq.InputError, match="no JIBAR3M curve: add jibar_deposit"):
        zq.price(swap(), quoted("2026-05-27"))
    with pytest.raises(zq.InputError, match="no JIBAR3M fixing for 2026-10-15"):
        zq.price(swap(), quoted("2027-01-08", fixings=FIXINGS[0]))
    with pytest.raises(zq.InputError, match="an FRA has one period"):
        zq.schedule(swap(product="jibar_fra"))


@pytest.mark.parametrize(("as_of", "jibar"), [("2026-05-27", JIBAR_QUOTES), ("2027-02-10", [])])
@pytest.mark.parametrize("trade", [swap(), cap()], ids=["swap", "cap"])
def test_risk_is_the_change_on_a_bumped_market(as_of, jibar, trade):
    now = quoted(as_of, jibar)
    ladder = zq.risk(trade, now)
    assert ladder.instrument.str.startswith("jibar").sum() == len(jibar)
    for row in ladder[ladder.delta.abs() > 100].itertuples():
        quote, values = now.quote(row.instrument, row.tenor), []
        for move in (1e-4, -2e-4, 1e-4):
            quote.setValue(quote.value() + move)
            values.append(zq.price(trade, now).npv[0])
        assert row.delta == pytest.approx((values[0] - values[1]) / 2, abs=1e-3)


def test_a_cap_on_the_markets_surface_says_whose_volatilities_it_took():
    vols = [{"instrument": "cap", "tenor": "5Y", "strike": "7%", "normal_vol": "90bp", "csa": "ZAR"}]
    found = zq.price([cap(), cap(normal_vol=None)], market("2026-05-27", vols=vols))
    assert found.npv[1] == pytest.approx(found.npv[0])
    assert "stand in for Jibar's" in found.note[1]


BOOK = """id,product,trade_date,tenor,notional,rate,side,spread,normal_vol,desk
five,jibar_swap,2026-01-15,5Y,100m,7.1%,pay,,,A
month-end,jibar_swap,2025-10-31,10Y,2500m,8.25%,receive,35bp,,A
stretched,jibar_swap,2026-01-16,2Y,100m,7.1%,pay,,,B
falling,jibar_swap,2026-05-15,18M,60m;50m;40m;30m;20m;10m,7%,pay,,,B
fra,jibar_fra,2026-05-15,12x15,500m,7.2%,receive,,,B
over,jibar_swap,2025-01-15,1Y,100m,7.1%,pay,,,B
cap,jibar_cap,2026-01-15,3Y,100m,7.5%,long,,90bp,C
ois,ois,2026-01-15,2Y,100m,7%,pay,,,C
"""


@pytest.mark.parametrize("as_of", ["2026-05-27", "2026-12-31", "2027-02-10", "2027-04-14"])
@pytest.mark.parametrize("options", [{}, {"method": "rate"}, {"add_spread": True}])
def test_value_before_is_value_after_plus_compensation(write, as_of, options):
    now, book = market(as_of), write("book.csv", BOOK)
    converted = zq.convert(book, now, **options)
    after = zq.price(write("new.csv", converted.to_csv(index=False)), now).npv + converted.compensation.fillna(0)
    totals = after.groupby(converted.original_id, sort=False).sum()
    assert list(totals) == pytest.approx(list(zq.price(book, now).npv), abs=0.005)
    assert converted.compensation.abs().sum() == 0 if "method" in options else converted.compensation.any()


def test_conversion_keeps_what_is_fixed_and_the_maturity(write):
    now, book = market("2026-12-31"), write("book.csv", BOOK)
    converted = zq.convert(book, now)
    assert list(converted.desk[:2]) == ["A", "A"]
    old, new = zq.cashflows(book, now), zq.cashflows(converted, now)
    kept = new[new.id == "five-fixed"]
    assert list(kept.amount) == list(old[(old.id == "five") & (old.accrual_start == "2026-10-15")].amount)
    assert days(new[new.id == "five"].accrual_start)[:2] == [date(2027, 1, 15), date(2028, 1, 17)]
    for name in ("five", "month-end", "stretched", "falling", "fra"):
        assert new[new.id == name].accrual_end.max() == old[old.id == name].accrual_end.max()
        assert set(converted[converted.id == name]["product"]) == {"ois"}
    assert len(new[new.id == "fra"]) == 1
    assert set(zq.departures(converted[converted.id == "five"]).feature) == {"effective_date"}


@pytest.mark.parametrize("name", ["new.csv", "new.xlsx", "new.json"])
def test_the_command_writes_a_file_that_price_reads(cli, write, tmp_path, name):
    write(
        "market/quotes.csv", "instrument,tenor,quote\n" + "".join(f"zaronia_ois,{t},{q}\n" for t, q in QUOTES.items())
    )
    for each in FIXINGS:
        write(f"market/fixings/{each.index}.csv", each.to_frame().to_csv(index=False))
    book, where = write("book.csv", BOOK), ("--market", tmp_path / "market", "--as-of", "2027-01-08")
    assert cli("convert", book, *where, "--method", "rate", "--output", tmp_path / name).code == 0
    before, after = (
        pd.read_csv(StringIO(cli("price", f, *where, "--format", "csv").out)) for f in (book, tmp_path / name)
    )
    assert after.npv.sum() == pytest.approx(before.npv.sum(), abs=0.005)


def test_a_trade_that_fails_keeps_its_row():
    found = zq.convert([swap(id="a"), swap(id="b", trade_date="2027-03-01")], market("2027-01-08"), errors="collect")
    assert list(found.id) == ["a-fixed", "a", "b"]
    assert "after the as-of date" in found.error[2]


def convention_file(write, name, without):
    rows = zq.convention(name).model_dump(mode="json", exclude={"version", "name", "aliases", "sources", without})
    return write("own.toml", "[OWN]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in rows.items() if v is not None))


@pytest.mark.parametrize("row", ["payment_calendar", "spot_calendar"])
def test_conversion_does_not_fill_a_row_that_an_own_convention_leaves_unset(write, row):
    own = convention_file(write, "USD-OIS", without=row)
    trade = zq.OIS(trade_date="2026-05-27", tenor="9M", notional=1e9, rate=0.02, convention=own)
    with pytest.raises(zq.InputError, match=f"a row cannot say that {row} is not set"):
        zq.convert(trade, zq.Market.example())


@pytest.mark.parametrize(
    ("kind", "name", "row"),
    [(zq.Swaption, "ZAR-SWAPTION", "mean_reversion"), (zq.BermudanSwaption, "ZAR-BERMUDAN", "cash_settlement_lag")],
)
def test_conversion_keeps_a_trade_whose_convention_lacks_a_later_row(write, kind, name, row):
    product = {"product": "payer_swaption"} if kind is zq.Swaption else {"option_type": "payer"}
    terms = {"trade_date": "2026-05-27", "tenor": "1Y3Y", "notional": 1e8, "rate": 0.07, **product}
    trade, now = kind(**terms, convention=convention_file(write, name, without=row)), zq.Market.example()
    assert zq.price(zq.convert(trade, now), now).npv[0] == zq.price(trade, now).npv[0] > 0


def test_a_fixed_payment_that_is_still_due_needs_no_curve():
    fixings_alone = zq.Market("2027-04-14", fixings=FIXINGS)
    start, end = date(2027, 1, 15), date(2027, 4, 15)
    flows = zq.cashflows(swap(effective_date=start, tenor="3M"), fixings_alone)
    assert list(flows.amount) == [cents(10**8 * (settled_rate(start, end) - Decimal("0.071")) * 90 / 365)]
    ois = zq.OIS(trade_date="2027-01-13", tenor="3M", notional=1e8, rate=0)
    acfr = oracle.half_up(oracle.acfr(RATES, date(2027, 1, 13), date(2027, 4, 13)), 6)
    assert list(zq.cashflows(ois, fixings_alone).amount) == [cents(10**8 * acfr * 90 / 365)]


@pytest.mark.parametrize("as_of", ["2025-06-02", "2025-10-15", "2026-02-04", "2026-03-12", "2026-09-01", "2026-12-21"])
def test_a_whole_screen_of_nearly_flat_quotes_gives_a_nearly_flat_jibar(as_of):
    fras = [("jibar_fra", tenor, 0.07) for tenor in zq.convention("ZAR-JIBAR-FRA").standard_tenors]
    swaps = [("jibar_swap", "1Y", 0.0701), ("jibar_swap", "2Y", 0.07), ("jibar_swap", "5Y", 0.07)]
    now = quoted(as_of, [("jibar_deposit", "3M", 0.07), *fras, *swaps], fixings=None)
    with pytest.warns(zq.DataWarning, match="jibar_swap 1Y"):
        last = zq.cashflows(swap(trade_date=as_of, effective_date=CESSATION, tenor="3M"), now)
    assert last.rate[0] == pytest.approx(0.07, abs=5e-5)


def test_todays_fixing_anchors_a_curve_whose_swaps_hold_no_other():
    now = quoted("2026-12-21", [("jibar_swap", "1Y", 0.09)])
    with pytest.warns(zq.DataWarning, match="jibar_swap 1Y are not used"):
        tomorrow = zq.cashflows(swap(trade_date="2026-12-21", effective_date="2026-12-22", tenor="3M"), now)
    assert tomorrow.rate[0] == pytest.approx(float(JIBAR[date(2026, 12, 21)]), abs=5e-5)


@pytest.mark.parametrize("first", ["2025-01-31", "2025-04-30", "2025-05-29", "2025-10-31", "2025-12-30", "2025-07-15"])
def test_conversion_keeps_the_dates_on_which_a_notional_changes(first):
    trade = swap(trade_date=first, notional=[1e7 * n for n in range(12, 0, -1)])
    converted = zq.convert(trade, market("2027-01-04"))
    columns = ["accrual_start", "accrual_end", "notional"]
    new = zq.schedule(converted)[columns].to_numpy().tolist()
    assert new == zq.schedule(trade)[columns].to_numpy().tolist()[-len(new) :]


def test_an_fra_on_agreed_dates_is_one_period():
    assert list(zq.schedule(swap(product="jibar_fra", tenor="2027-02-26/2027-05-27")).days) == [90]


def test_the_observation_day_counts_back_on_the_payments_calendar():
    """Monday 5 July 2027 is closed in New York, so two days before the 7th is Friday the 2nd."""
    terms = {"trade_date": "2027-01-07", "tenor": "3M3M", "notional": 1e8, "rate": 0.07, "product": "jibar_cap"}
    ends = zq.schedule([terms, terms | {"payment_calendar": "ZAJO+USNY"}]).expiry_date
    assert [day.date() for day in ends] == [date(2027, 7, 5), date(2027, 7, 2)]
    rates = oracle.made_up_rates(date(2027, 3, 1), date(2027, 7, 9))
    assert zq.fallback(rates, "2027-04-07", payment_calendar="ZAJO+USNY").end == date(2027, 7, 2)
