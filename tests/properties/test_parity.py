"""Identities between options and swaps, and the order of the rights to exercise."""

import pytest

import zaronia_ql as zq
from tests.properties import desk, draws

_NO_PREMIUM = {"agreed_premium": None, "side": "long"}


def valued(name, product, count, **options):
    """Drawn trades that have a value, each with its market's `npv`."""
    for as_of, draw in draws.draws(name, count):
        trade, market = draws.trade(product, as_of, draw, **options).replace(**_NO_PREMIUM), desk.unmoved(as_of)
        if zq.price(trade, market, errors="collect").npv.notna().all():
            yield trade, market, lambda each, market=market: float(zq.price(each, market).npv.sum())


def swap_like(cap):
    """The swap on a cap's periods, where there is one."""
    model = zq.JibarSwap if cap.product.startswith("jibar") else zq.OIS
    if (
        cap.currency == "AUD"
        or not cap.rules.include_first_period
        or getattr(cap.rules, "spot_start_period", "0M") != "0M"
    ):
        return None
    rules = {name: getattr(cap.rules, name) for name in cap.rules.computing_features() if name in model.terms()}
    terms = ("trade_date", "tenor", "notional", "notionals", "rate", "rates", "spread", "spreads", "currency")
    terms += ("first_regular_date", "last_regular_date")
    return model(**{name: getattr(cap, name) for name in terms}, **rules)


@pytest.mark.parametrize(("cap", "floor"), [("cap", "floor"), ("jibar_cap", "jibar_floor")])
def test_a_cap_less_a_floor_is_the_swap(cap, floor):
    compared = 0
    for trade, _, npv in valued("cap parity", cap, 32):
        if swap := swap_like(trade):
            assert npv(trade) - npv(trade.replace(product=floor)) == pytest.approx(npv(swap), abs=1e-5), trade
            compared += 1
    assert compared > 12


def test_a_collar_and_a_straddle_are_their_parts():
    for trade, _, npv in valued("collar", "collar", 16):
        cap = trade.replace(product="cap", floor_rate=None)
        floor = cap.replace(product="floor")
        lower = floor.replace(rate=trade.floor_rate, rates=())
        assert npv(trade) == pytest.approx(npv(cap) - npv(lower), abs=1e-5), trade
        assert npv(cap.replace(product="cap_floor_straddle")) == pytest.approx(npv(cap) + npv(floor), abs=1e-5), trade


def test_a_payer_less_a_receiver_is_the_forward_swap():
    for trade, market, npv in valued("swaption parity", "swaption_straddle", 32, seasoned=False):
        payer, receiver = (npv(trade.replace(product=side)) for side in ("payer", "receiver"))
        assert npv(trade) == pytest.approx(payer + receiver, abs=1e-5), trade
        if trade.swap_rules.kind == "ois" and trade.currency != "AUD":
            dates = trade.schedule()
            terms = {"effective_date": dates.effective_date, "tenor": str(trade.parsed_tenor.length)}
            terms |= {"convention": trade.swap_rules, "csa": trade.rules.csa, "rate": trade.rate}
            swap = zq.OIS(trade_date=market.as_of, notional=trade.notional, **terms)
            assert payer - receiver == pytest.approx(npv(swap), abs=1e-5), trade


def test_a_wedges_legs_cover_the_same_days():
    for trade, market, npv in valued("wedge", "wedge", 48, seasoned=False):
        rows = zq.explain(trade, market)
        caplets, swap = (rows[rows.kind == kind] for kind in ("caplet", "payer"))
        assert caplets.accrual_start.min() == swap.accrual_start.min(), trade
        assert caplets.accrual_end.max() == swap.accrual_end.max(), trade
        assert npv(trade) == pytest.approx(rows.value.sum(), abs=1e-5), trade


def test_american_then_bermudan_then_european():
    for drawn, market, npv in valued("rights", "bermudan_swaption", 16, seasoned=False):
        bermudan, american = (drawn.replace(exercise_style=style) for style in ("bermudan", "american"))
        if zq.price(bermudan, market, errors="collect").npv.notna().all():
            rows = zq.schedule(bermudan)
            european = bermudan.replace(last_exercise_date=rows.expiry_date[0])
            assert npv(american) >= npv(bermudan) >= npv(european) > 0, drawn
            assert npv(bermudan) >= zq.calibration(bermudan, market).market_value.max() - 1e-6, drawn


@pytest.mark.parametrize("product", ["payer_swaption", "receiver_swaption", "bond_call", "bond_put"])
def test_an_american_is_worth_at_least_each_shorter_option(product):
    for drawn, _, npv in valued("americans", product, 4, seasoned=False):
        length = "" if "bond" in product else str(drawn.parsed_tenor.length)
        options = [drawn.replace(tenor=expiry + length, exercise_style="european") for expiry in ("1W", "2M", "5M")]
        americans = [npv(each.replace(exercise_style="american")) for each in options]
        assert all(american >= npv(each) - 1e-6 for american, each in zip(americans, options, strict=True)), drawn
        assert americans[0] - 1 <= americans[1] <= americans[2] + 1, drawn
