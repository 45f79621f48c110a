"""The market as ORE's inputs: quotes, and the conventions by which it builds its own curves from them.

The conventions are written from the papers. Nothing here is read from the library's tables, calendars or curves.
"""

from typing import NamedTuple

from tests.peers.book import AS_OF, FIXINGS, FX_RESETS, NORMAL_VOL
from tests.peers.ore_xml import tag

ZAJO, USGS, USNY = "ZA", "US-GOV", "US-FED"
JOINT_ACCRUAL, JOINT_PAYMENT = f"{ZAJO},{USGS}", f"{ZAJO},{USGS},{USNY}"
ZARONIA, SOFR, FX_INDEX = "ZAR-ZARONIA", "USD-SOFR", "FX-GENERIC-USD-ZAR"
ADDED_HOLIDAY = "2026-11-04"
"""The local elections, which ORE's South African calendar lacks."""

_QUOTE_NAMES = {
    "zaronia_ois": "IR_SWAP/RATE/ZAR/0D/1D/{}",
    "sofr_ois": "IR_SWAP/RATE/USD/2D/1D/{}",
    "usdzar_spot": "FX/RATE/USD/ZAR",
    "usdzar_fx_swap": "FXFWD/RATE/USD/ZAR/{}",
    "usdzar_basis": "CC_BASIS_SWAP/BASIS_SPREAD/USD/1D/ZAR/1D/{}",
}
_DISCOUNT_CURVES = {"ZAR": "ZARONIA", "USD": "ZAR_USD_CSA"}
_VOL_TENORS, _VOL_STRIKES = ("1Y", "10Y"), (0.01, 0.2)
"""The corners of a flat surface."""


class Setting(NamedTuple):
    """What a trade of ours carries and ORE takes from its market. Trades that differ in it need a run each."""

    csa: str
    black: bool
    vol: float
    decay: bool

    @classmethod
    def of(cls, deal):
        """A swap uses no volatility. It is given the Normal options', to share their run."""
        terms = deal.terms
        vol = terms.get("black_vol", terms.get("normal_vol", NORMAL_VOL))
        return cls(terms.get("csa", "USD"), "black_vol" in terms, vol, terms.get("decay") == "linear")


def calendars():
    added = tag("Calendar", tag("AdditionalHolidays", Date=ADDED_HOLIDAY), attributes={"name": ZAJO})
    return tag("CalendarAdjustments", added)


def conventions():
    ois = {"PaymentLag": 2, "EOM": False, "FixedFrequency": "Annual", "Rule": "Backward"}
    ois |= {"FixedConvention": "MF", "FixedPaymentConvention": "F"}
    zar = {"Index": ZARONIA, "SpotLag": 0, "FixedDayCounter": "A365F", "FixedCalendar": ZAJO, "PaymentCalendar": ZAJO}
    usd = {"Index": SOFR, "SpotLag": 2, "FixedDayCounter": "A360", "FixedCalendar": USGS, "PaymentCalendar": USNY}
    fx = {"SourceCurrency": "USD", "TargetCurrency": "ZAR", "SpotDays": 2, "AdvanceCalendar": JOINT_PAYMENT}
    basis = {"SettlementDays": 2, "SettlementCalendar": JOINT_PAYMENT, "RollConvention": "MF", "EOM": False}
    basis |= {"FlatIndex": SOFR, "FlatTenor": "3M", "FlatPaymentLag": 2}
    basis |= {"SpreadIndex": ZARONIA, "SpreadTenor": "3M", "SpreadPaymentLag": 2}
    return tag(
        "Conventions",
        tag("OvernightIndex", Id=ZARONIA, FixingCalendar=ZAJO, DayCounter="A365F", SettlementDays=0),
        tag("OIS", Id="zaronia_ois", **zar, **ois),
        tag("OIS", Id="sofr_ois", **usd, **ois),
        tag("FX", Id="usdzar_fx_swap", PointsFactor=1, SpotRelative=True, Convention="MF", **fx),
        tag("CrossCurrencyBasis", Id="usdzar_basis", **basis),
        *(tag("SwapIndex", Id=f"ZAR-CMS-{tenor}", Conventions="zaronia_ois") for tenor in _VOL_TENORS),
    )


def _yield_curves(quotes):
    def segment(element, kind, instrument, **more):
        names = (tag("Quote", _QUOTE_NAMES[instrument].format(tenor)) for tenor in quotes[instrument])
        return tag(element, tag("Quotes", *names), Type=kind, Conventions=instrument, **more)

    def curve(name, currency, *segments):
        naming = {"CurveId": name, "CurveDescription": name, "Currency": currency, "DiscountCurve": name}
        shape = {"InterpolationVariable": "Discount", "InterpolationMethod": "LogLinear"}
        accuracy = tag("BootstrapConfig", Accuracy=1e-14, GlobalAccuracy=1e-14)
        return tag("YieldCurve", tag("Segments", *segments), accuracy, **naming, **shape, YieldCurveDayCounter="A365F")

    dollars = {"DiscountCurve": "SOFR", "SpotRate": _QUOTE_NAMES["usdzar_spot"]}
    projected = {"ProjectionCurveDomestic": "ZARONIA", "ProjectionCurveForeign": "SOFR"}
    fx_swaps = segment("CrossCurrency", "FX Forward", "usdzar_fx_swap", **dollars)
    basis_swaps = segment("CrossCurrency", "Cross Currency Basis Swap", "usdzar_basis", **dollars, **projected)
    return tag(
        "YieldCurves",
        curve("ZARONIA", "ZAR", segment("Simple", "OIS", "zaronia_ois")),
        curve("SOFR", "USD", segment("Simple", "OIS", "sofr_ois")),
        curve("ZAR_USD_CSA", "ZAR", fx_swaps, basis_swaps),
    )


def _surfaces(setting):
    """ORE decays a caplet's volatility unless it is told that the volatility is already the effective one."""
    tenors = ",".join(_VOL_TENORS)
    flat = {"CurveId": "flat", "CurveDescription": "flat", "VolatilityType": "Lognormal" if setting.black else "Normal"}
    flat |= {"Extrapolation": "Flat", "DayCounter": "A365F", "Calendar": ZAJO, "BusinessDayConvention": "MF"}
    caps = {"InputType": "OptionletVolatilities", "Tenors": tenors, "Strikes": ",".join(map(str, _VOL_STRIKES))}
    caps |= {"Index": ZARONIA, "RateComputationPeriod": "3M", "DiscountCurve": "Yield/ZAR/ZARONIA", "IncludeAtm": False}
    caps |= {"UseEffectiveVolatility": not setting.decay}
    swaptions = {"Dimension": "ATM", "OptionTenors": tenors, "SwapTenors": tenors}
    swaptions |= {"ShortSwapIndexBase": "ZAR-CMS-1Y", "SwapIndexBase": "ZAR-CMS-10Y"}
    return [
        tag("CapFloorVolatilities", tag("CapFloorVolatility", **flat, **caps)),
        tag("SwaptionVolatilities", tag("SwaptionVolatility", **flat, **swaptions)),
    ]


def curve_configuration(quotes, setting):
    return tag("CurveConfiguration", _yield_curves(quotes), *_surfaces(setting))


def todays_market(setting):
    """Which curve or surface serves which purpose."""

    def assign(group, element, key, specs):
        rows = (tag(element, spec, attributes={key: name}) for name, spec in specs.items())
        return tag(group, *rows, attributes={"id": "default"})

    discounting = {"ZAR": f"Yield/ZAR/{_DISCOUNT_CURVES[setting.csa]}", "USD": "Yield/USD/SOFR"}
    swap_indexes = {f"ZAR-CMS-{tenor}": tag("Discounting", ZARONIA) for tenor in _VOL_TENORS}
    return tag(
        "TodaysMarket",
        assign("DiscountingCurves", "DiscountingCurve", "currency", discounting),
        assign("IndexForwardingCurves", "Index", "name", {ZARONIA: "Yield/ZAR/ZARONIA", SOFR: "Yield/USD/SOFR"}),
        assign("FxSpots", "FxSpot", "pair", {"USDZAR": "FX/USD/ZAR"}),
        assign("SwapIndexCurves", "SwapIndex", "name", swap_indexes),
        assign("CapFloorVolatilities", "CapFloorVolatility", "key", {"ZAR": "CapFloorVolatility/ZAR/flat"}),
        assign("SwaptionVolatilities", "SwaptionVolatility", "key", {"ZAR": "SwaptionVolatility/ZAR/flat"}),
    )


def market_data(quotes, setting):
    values = {_QUOTE_NAMES[name].format(tenor): value for name in quotes for tenor, value in quotes[name].items()}
    unit = "RATE_LNVOL" if setting.black else "RATE_NVOL"
    for expiry in _VOL_TENORS:
        values |= {f"CAPFLOOR/{unit}/ZAR/{expiry}/1D/0/0/{strike}": setting.vol for strike in _VOL_STRIKES}
        values |= {f"SWAPTION/{unit}/ZAR/{expiry}/{tenor}/ATM": setting.vol for tenor in _VOL_TENORS}
    return "\n".join(f"{AS_OF} {name} {value!r}" for name, value in values.items())


def fixings():
    histories = {ZARONIA: FIXINGS["ZARONIA"], SOFR: FIXINGS["SOFR"], FX_INDEX: FX_RESETS}
    return "\n".join(f"{day} {index} {rate}" for index, history in histories.items() for day, rate in history.items())
