"""A market's volatility surfaces, with the names and units that their plots show."""

from datetime import date

from zaronia_ql.books.screens import market_surface
from zaronia_ql.dates.serials import Floats, from_serial
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.values.errors import InputError, choose
from zaronia_ql.values.periods import Period, nearest_period
from zaronia_ql.volatility.formulas import VOL_UNIT
from zaronia_ql.volatility.quotes import Family
from zaronia_ql.volatility.smiles import Surface

_FAMILIES: tuple[Family, ...] = ("cap", "swaption")
_SHORTEST_MONTH = 28


def surfaces(market: Market, product: str | None, currency: str | None) -> tuple[str, list[Surface]]:
    """The currency, which is ZAR where there is a choice, and its surface of each product that is wanted."""
    snapshot = inputs(market).snapshot()
    if not (currencies := list(dict.fromkeys(quote.currency for quote in snapshot.data.vols))):
        raise InputError("the market has no volatilities to plot: add a file named vols")
    code = choose("quoted currency", currency or ("ZAR" if "ZAR" in currencies else currencies[0]), currencies)
    quoted = {quote.family for quote in snapshot.data.vols if quote.currency == code}
    wanted = quoted if product is None else {choose("product", product, _FAMILIES)}
    return code, [market_surface(snapshot, family, code).fitted() for family in _FAMILIES if family in wanted]


def in_units(surface: Surface, vols: Floats) -> Floats:
    return vols / VOL_UNIT[surface.model]


def vol_label(surface: Surface) -> str:
    label = "Normal volatility (bp)" if surface.model == "normal" else "Black volatility (%)"
    return label if surface.decay == "none" else f"{label}, {surface.decay} decay"


def expiry_label(as_of: date, expiry: int) -> str:
    day = from_serial(expiry)
    days = (day - as_of).days
    return str(Period(days=days) if days < _SHORTEST_MONTH else nearest_period(as_of, day))


def length_label(years: float) -> str:
    return str(Period(months=round(years * 12)))
