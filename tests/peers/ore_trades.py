"""The book as ORE's trades, with schedules as rules, and the engines that value them."""

import zaronia_ql as zq
from tests.oracle import DAY
from tests.peers.ore_market import FX_INDEX, JOINT_ACCRUAL, JOINT_PAYMENT, SOFR, ZAJO, ZARONIA
from tests.peers.ore_xml import parameters, tag


def _rules(deal, period, calendar=ZAJO, **more):
    dates = {"StartDate": deal.start, "EndDate": deal.roll_day, "Tenor": period, "Rule": "Backward"}
    dates["EndOfMonth"] = (deal.start + DAY).day == 1
    return tag("Rules", **dates, Calendar=calendar, Convention="MF", TermConvention="MF", **more)


def _leg(kind, data, rules, notionals, *, pays, currency="ZAR", calendar=ZAJO):
    payment = {"PaymentLag": 2, "PaymentCalendar": calendar, "PaymentConvention": "F"}
    basics = {"LegType": kind, "Payer": pays, "Currency": currency}
    day_count = "A360" if currency == "USD" else "A365F"
    return tag("LegData", data, tag("ScheduleData", rules), notionals, **basics, **payment, DayCounter=day_count)


def _overnight(index, spread=0, **more):
    return tag("FloatingLegData", tag("Spreads", Spread=spread), Index=index, **more)


def _notional(deal):
    return tag("Notionals", Notional=deal.terms["notional"])


def _is_long(deal):
    return deal.terms["side"] == "long"


def _swap_legs(deal, *, pays_fixed):
    """ORE's `Lookback` moves the fixings and their weights, and its `FixingDays` the fixings alone."""
    terms = deal.terms
    lags = {"FixingDays": terms.get("lookback", 0), "RateCutoff": terms.get("lockout", 0)}
    floating = _overnight(ZARONIA, terms.get("spread", 0), Lookback=f"{terms.get('observation_shift', 0)}D", **lags)
    fixed = tag("FixedLegData", tag("Rates", Rate=terms["rate"]))
    shared = _rules(deal, "1Y"), _notional(deal)
    return _leg("Fixed", fixed, *shared, pays=pays_fixed), _leg("Floating", floating, *shared, pays=not pays_fixed)


def _ois(deal):
    return "Swap", tag("SwapData", *_swap_legs(deal, pays_fixed=_is_long(deal)))


def _basis_swap(deal):
    terms, rules = deal.terms, _rules(deal, "3M", JOINT_ACCRUAL)
    rand = terms["notional"] * terms["fx_rate"]
    exchanges = tag("Exchanges", NotionalInitialExchange=True, NotionalFinalExchange=True)
    reset = ""
    if terms.get("notional_type") == "resetting":
        fixing = {"FXIndex": FX_INDEX, "FixingDays": 2, "FixingCalendar": JOINT_PAYMENT}
        reset = tag("FXReset", ForeignCurrency="ZAR", ForeignAmount=rand, **fixing)
    usd = _overnight(SOFR), rules, tag("Notionals", reset, exchanges, Notional=terms["notional"])
    zar = _overnight(ZARONIA, terms["rate"]), rules, tag("Notionals", exchanges, Notional=rand)
    return "Swap", tag(
        "SwapData",
        _leg("Floating", *zar, pays=_is_long(deal), calendar=JOINT_PAYMENT),
        _leg("Floating", *usd, pays=not _is_long(deal), calendar=JOINT_PAYMENT, currency="USD"),
    )


def _cap(deal):
    product = deal.terms["product"].title()
    leg = _leg("Floating", _overnight(ZARONIA), _rules(deal, "3M"), _notional(deal), pays=False)
    strike = tag(f"{product}s", **{product: deal.terms["rate"]})
    return "CapFloor", tag("CapFloorData", leg, strike, LongShort=deal.terms["side"].title())


def _option(deal, style, exercise, *, pays_fixed):
    terms = {"LongShort": deal.terms["side"].title(), "Style": style, "Settlement": "Physical", "PayOffAtExpiry": False}
    legs = _swap_legs(deal, pays_fixed=pays_fixed)
    return "Swaption", tag("SwaptionData", tag("OptionData", exercise, **terms), *legs)


def _swaption(deal):
    exercise = tag("ExerciseDates", ExerciseDate=deal.start)
    return _option(deal, "European", exercise, pays_fixed=deal.terms["product"] == "payer_swaption")


def _bermudan(deal):
    exercise = tag("ExerciseSchedule", _rules(deal, "1Y", RemoveLastDate=True))
    return _option(deal, "Bermudan", exercise, pays_fixed=deal.terms["option_type"] == "payer")


_WRITERS = {
    zq.OIS: _ois,
    zq.CCBS: _basis_swap,
    zq.CapFloor: _cap,
    zq.Swaption: _swaption,
    zq.BermudanSwaption: _bermudan,
}


def portfolio(deals):
    def trade(deal):
        kind, data = _WRITERS[deal.kind](deal)
        envelope = tag("Envelope", CounterParty="none", NettingSetId="none")
        return tag("Trade", envelope, data, TradeType=kind, attributes={"id": deal.name})

    return tag("Portfolio", *map(trade, deals))


def _product(name, model, engine, model_parameters=(), engine_parameters=()):
    groups = (
        parameters("ModelParameters", dict(model_parameters)),
        parameters("EngineParameters", dict(engine_parameters)),
    )
    return tag("Product", *groups, Model=model, Engine=engine, attributes={"type": name})


def engines(lgm=None, grid=None):
    """A Bermudan needs `lgm`, its model's parameters, and `grid`, the points to a standard deviation."""
    points = {"sx": 7, "nx": grid, "sy": 7, "ny": grid}
    return tag(
        "PricingEngines",
        _product("Swap", "DiscountedCashflows", "DiscountingSwapEngine"),
        _product("CrossCurrencySwap", "DiscountedCashflows", "DiscountingCrossCurrencySwapEngine"),
        _product("CapFlooredOvernightIndexedCouponLeg", "BlackOrBachelier", "BlackOvernightIndexedCouponPricer"),
        _product("EuropeanSwaption", "BlackBachelier", "BlackBachelierSwaptionEngine"),
        _product("BermudanSwaption", "LGM", "Grid", lgm, points) if lgm else "",
    )
