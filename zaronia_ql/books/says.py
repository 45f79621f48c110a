"""Whether a word in a trades file says only what a trade says anyway."""

import re

from zaronia_ql.conventions.base import Convention
from zaronia_ql.products.registry import product_of
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.doubts import agrees, states
from zaronia_ql.tables.headers import header_words, says
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.layouts import layout
from zaronia_ql.values.errors import key
from zaronia_ql.values.words import words

_OPTIONS_ALONE = ("settlement", "exercise_style")
"""Terms that mean nothing to the other products."""
_LEGS = {"fixed": True, "float": False, "floating": False}


def conventions_of(trade: AnyTrade) -> list[Convention]:
    """Its own, and that of the swap that it is an option on."""
    return [trade.rules, *filter(None, [getattr(trade, "swap_rules", None)])]


def _pays(header: str) -> bool | None:
    """Whether a header is of the leg that is paid, or of the one that is received. None if it names neither."""
    pays = bool(re.search(r"(?i)(?<![a-z])pay(s|ing)?(?![a-z])|^pay(?!m|o|er)", header))
    return pays if pays != bool({"receive", "receives"} & set(header_words(header))) else None


def has_leg(trade: AnyTrade, header: str, *, fixed: bool) -> bool:
    """Whether the leg that a header names, as `Receive Rate` does, is the fixed or floating one. Long pays fixed."""
    return _pays(header) in (None, (trade.side == "long") == fixed)


def _has_side(trade: AnyTrade, cell: Cell) -> bool:
    """Beside a swaption's side, pay or receive tells its swap."""
    right = {"long": "payer", "short": "receiver"}.get(words("swap side").get(key(cell), ""))
    rights = {*trade.product.split("_"), getattr(trade, "option_type", None)} & {"payer", "receiver"}
    return right in rights if right and rights else words("side", "swap side").get(key(cell), key(cell)) == trade.side


def _is_described_by(trade: AnyTrade, cell: Cell, header: str) -> bool:
    """By a word of its product's name, of its conventions' rows, or for one of its legs."""
    word = key(cell)
    if word in _LEGS:
        is_that_leg = _LEGS[word] or _pays(header) is not None or says(header, ["float"]) or "2" in header
        return is_that_leg and has_leg(trade, header, fixed=_LEGS[word])
    if word in words("swap side") and len(word) > 1:
        return _has_side(trade, cell)
    rows = (getattr(table, name) for table in conventions_of(trade) for name in table.computing_features())
    own = {*map(key, rows), *trade.product.replace("let", "").split("_"), "vanilla", "standard", "std"}
    own |= {"amortising", "amortizing", "accreting"} if getattr(trade, "notionals", ()) else set()
    return words("averaging").get(word, word) in own | {"none"}


def _says_of_leg(trade: AnyTrade, term: str, cell: Cell, header: str, received_if_long: str) -> bool:
    """For a swap of two currencies, under a header that names the leg paid or received."""
    first = _pays(header) == (trade.side == "short")
    if term == "day_count":
        name = next(
            name
            for name in trade.rules.computing_features()
            if name.endswith("_day_count") and name.startswith(received_if_long.lower()) == first
        )
        return agrees([trade.rules], name, cell)
    return (of_cell(cell).all_currencies == {received_if_long}) == first


def trade_says(trade: AnyTrade, term: str, cell: Cell, header: str = "") -> bool:
    tables, first_leg = conventions_of(trade), product_of(trade).notional_currency
    if term == "side":
        return _has_side(trade, cell)
    if term == "word":
        return not layout("trades").is_term_word(cell) or _is_described_by(trade, cell, header)
    if term in ("other", "option_type"):
        return _is_described_by(trade, cell, header)
    if term in ("spread", "agreed_premium", "notional_exchange") and not states(tables, term):
        return agrees(tables, "nothing", cell)
    if term == "roll":
        return key(cell) in ("std", "standard", "none") or agrees(tables, "business_day_convention", cell)
    if first_leg and _pays(header) is not None and term in ("index", "currency", "day_count"):
        return agrees(tables, term, cell) and _says_of_leg(trade, term, cell, header, first_leg)
    if term == "index" and not has_leg(trade, header, fixed=False):
        return False
    return agrees(tables, term, cell) or (term in _OPTIONS_ALONE and not states(tables, term))
