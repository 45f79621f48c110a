"""Whether a word in a trades file says only what a trade says anyway."""

import re

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.linear import OF_EACH_LEG
from zaronia_ql.products.registry import product_of
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.doubts import agrees, states
from zaronia_ql.tables.headers import header_words, says
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.layouts import layout
from zaronia_ql.values.answers import NO, YES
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


def _rights(trade: AnyTrade) -> set[str]:
    return {*trade.product.split("_"), str(getattr(trade, "option_type", None))} & {"payer", "receiver"}


def _pays_fixed(trade: AnyTrade) -> bool:
    """In the swap that it is, or that it may become. A basis swap's `rate` counts as fixed."""
    return (trade.side == "long") != ("receiver" in _rights(trade))


def has_leg(trade: AnyTrade, header: str, *, fixed: bool) -> bool:
    """Whether the leg that a header names, as `Receive Rate` does, is the fixed one, or else the floating one."""
    return _pays(header) in (None, _pays_fixed(trade) == fixed)


def _has_side(trade: AnyTrade, cell: Cell, header: str) -> bool:
    """Pay and receive are of the fixed leg unless the header says otherwise, and of a swaption they tell its kind."""
    if (side := words("swap side").get(key(cell))) is None:
        return words("side").get(key(cell), key(cell)) == trade.side
    if rights := _rights(trade):
        return ("payer" if side == "long" else "receiver") in rights
    return (side == trade.side) != says(header, ["float"])


def _own_words(trade: AnyTrade, header: str) -> set[str]:
    tables = conventions_of(trade)
    rows = (getattr(table, name) for table in tables for name in table.computing_features())
    own = {key(row) for row in rows if isinstance(row, str) and not any(map(str.isdigit, row))}
    own |= {*trade.product.replace("let", "").split("_"), "vanilla", "standard", "std", "none"}
    own |= {"amortising", "amortizing", "accreting"} if _amortises(trade) else {"bullet"}
    if says(header, ["reset", "fixing"]):  # an overnight rate is known at its period's end, and a term rate before
        own = own - {"inarrears", "inadvance"} | {"inarrears" if states(tables, "averaging") else "inadvance"}
    return own


def _amortises(trade: AnyTrade) -> bool:
    return len(set(getattr(trade, "notionals", ()))) > 1


def _is_described_by(trade: AnyTrade, cell: Cell, header: str) -> bool:
    """By a word of its product's name or of its conventions' rows, or by one for its side or for one of its legs."""
    word = key(cell)
    if word in _LEGS:
        is_that_leg = _LEGS[word] or _pays(header) is not None or says(header, ["float"]) or "2" in header
        return is_that_leg and has_leg(trade, header, fixed=_LEGS[word])
    if says(header, ["call", "put"]) and word in words("call or put"):
        return words("call or put")[word] in trade.product.split("_")
    if word in words("swap side"):
        return _has_side(trade, cell, header)
    if word in (*YES, *NO) and not word.isdigit():
        if _pays(header) is not None and says(header, ["fixed", "float"]):
            return has_leg(trade, header, fixed=says(header, ["fixed"])) == (word in YES)
        return word in NO and not says(header, ["fixed", "float", "payer", "receiver"])
    return words("averaging").get(word, word) in _own_words(trade, header)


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
    word, is_term_word = key(cell), layout("trades").is_term_word(cell)
    if term == "side":
        return _has_side(trade, cell, header)
    if term == "word" and not is_term_word and word not in (*_LEGS, *words("swap side")):
        return True
    if term == "amortising" and word in (*YES, *NO):
        return _amortises(trade) == (word in YES)
    if (
        term in ("word", "other", "option_type", "amortising")
        or word in _LEGS
        or (is_term_word and not states(tables, term))
    ):
        return _is_described_by(trade, cell, header)
    if term in OF_EACH_LEG and says(header, ["fixed"]) and states(tables, f"fixed_{term}"):
        term = f"fixed_{term}"
    if term == "averaging" and not states(tables, term):
        term = "nothing"
    if term == "rate" and of_cell(cell).indexes:  # under `Receive Rate`, the floating leg has its index
        term = "index"
    if term in ("spread", "agreed_premium", "notional_exchange") and not states(tables, term):
        return agrees(tables, "nothing", cell)
    if term == "roll":
        return key(cell) in ("std", "standard", "none") or agrees(tables, "business_day_convention", cell)
    if first_leg and _pays(header) is not None and term in ("index", "currency", "day_count"):
        return agrees(tables, term, cell) and _says_of_leg(trade, term, cell, header, first_leg)
    if term == "index" and not has_leg(trade, header, fixed=False):
        return False
    return agrees(tables, term, cell) or (term in _OPTIONS_ALONE and not states(tables, term))
