"""The trades in an FpML file or a folder of them, and whose side we are on."""

import re
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from zaronia_ql.fpml.booking import Deal
from zaronia_ql.fpml.cashflows import Row, stated_flows
from zaronia_ql.fpml.elements import Node, parse
from zaronia_ql.fpml.indexes import check_indexes
from zaronia_ql.fpml.options import cap_floor
from zaronia_ql.fpml.swaps import fra, swap
from zaronia_ql.fpml.swaptions import swaption
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError, key, listed, shown, some, warn

_PRODUCTS: dict[str, Callable[[Node, Deal], AnyTrade]] = {
    "swap": swap,
    "fra": fra,
    "capFloor": cap_floor,
    "swaption": swaption,
}
_OF_A_MESSAGE = (
    *("header", "validation", "isCorrection", "correlationId", "parentCorrelationId", "sequenceNumber"),
    *("onBehalfOf", "originatingEvent", "portfolioReference", "portfolio", "party", "account", "packageHeader"),
    "extension:Signature",
)
_OF_A_TRADE = (
    *("tradeHeader", "brokerPartyReference", "calculationAgent", "calculationAgentBusinessCenter"),
    *("determiningParty", "hedgingParty", "documentation", "governingLaw", "approvals"),
)
"""With `_OF_A_MESSAGE`, the elements that bear on no date or amount."""
_NO_LIVE_TRADE = re.compile(r"(?i)retract|refus|reject|cancel|terminat|void|withdraw|exception")
_MOST_NAMED = 5


class Stated(NamedTuple):
    """One trade of a message."""

    path: Path
    message: Node
    trade: Node

    @property
    def product(self) -> Node:
        if not (name := next((each for each in self.trade.names if each in _PRODUCTS), None)):
            others = some([each for each in self.trade.names if each not in _OF_A_TRADE], _MOST_NAMED)
            raise self.trade.refusal(
                f"we cannot honour {others or 'a trade with no product'}, only {', '.join(_PRODUCTS)}"
            )
        return self.trade.need(name)

    @property
    def parties(self) -> dict[str, list[str]]:
        """The two that pay each other, in the message's order, with all that each is called."""
        roles = ("payerPartyReference", "receiverPartyReference", "buyerPartyReference", "sellerPartyReference")
        product = self.product.element
        principals = {each.get("href") for role in roles for each in product.iterfind(f".//{{*}}{role}")}
        named = {
            party.id: [party.id, *party.texts_below("partyId"), *party.texts_below("partyName")]
            for party in self.message.all("party")
            if party.id in principals
        }
        if len(named) != 2 or named.keys() != principals:
            raise self.product.refusal("it must be between two parties, each with a party element: check the hrefs")
        return named

    def our_party(self, party: str | None) -> str:
        found = [name for name, names in self.parties.items() if party is None or key(party) in map(key, names)]
        if not found or (party is not None and len(found) > 1):
            choices = " or ".join(f"{names[0]} ({', '.join(names[1:])})" for names in self.parties.values())
            raise InputError(f"the party {shown(party)} is not one of its two: name {choices}")
        return found[0]

    def id(self, party: str | None = None) -> str:
        """Our party's own, or else the first that the message gives."""
        header = self.trade.find("tradeHeader")
        given = [
            (reference.element.get("href") if (reference := each.find("partyReference")) else None, ids[0])
            for each in (header.all("partyTradeIdentifier") if header else ())
            if (ids := each.texts_below("tradeId"))
        ]
        ours = (name for owner, name in given if owner and owner == party)
        return next(ours, given[0][1] if given else self.path.stem)

    def booked(self, party: str) -> AnyTrade:
        header = self.trade.need("tradeHeader")
        if ended := [each for each in header.texts_below("status") if _NO_LIVE_TRADE.search(each)]:
            raise header.refusal(f"its status is {ended[0]}: leave this trade out")
        documents = self.trade.find("documentation")
        named = documents.texts_below("contractualDefinitions") if documents else []
        years = sorted(match[1] for each in named if (match := re.fullmatch(r"ISDA(2000|2006|2021)", each)))
        deal = Deal(self.id(party), header.need("tradeDate").day, party, years[-1] if years else None)
        self.trade.pass_over(*_OF_A_TRADE)
        trade = _PRODUCTS[self.product.name](self.product, deal)
        self.trade.refuse_the_rest()
        return trade

    def flows(self, party: str) -> list[Row]:
        streams = [*self.product.all("swapStream"), *self.product.all("capFloorStream")]
        return [{"id": self.id(party)} | row for stream in streams for row in stated_flows(stream, party)]


def _files(source: str | PathLike[str]) -> list[Path]:
    path = Path(source).expanduser()
    if not path.is_dir():
        return [path]
    entries = sorted(each for each in path.iterdir() if not each.name.startswith("."))
    files = [each for each in entries if each.suffix.lower() == ".xml" and each.is_file()]
    if not files:
        raise InputError(f"{path} is a folder with no FpML in it: name a trades file, or a folder of .xml files")
    if others := [each.name for each in entries if each not in files]:
        warn(f"{path}: not used, as they are not .xml files: {some(others, _MOST_NAMED)}")
    return files


def _stated(path: Path) -> list[Stated]:
    message = parse(path)
    if message.name.startswith("extension:") and len(message.names) == 1:  # a clearing house's envelope
        message = message.need(message.names[0])
    if _NO_LIVE_TRADE.search(message.name):
        raise message.refusal("it states no live trade: leave it out")
    holder = message.find("tradePackage") or message
    trades = holder.all("trade")
    for each in (message, holder):
        each.pass_over(*_OF_A_MESSAGE)
        if others := [name for name in each.names if name not in (*_OF_A_MESSAGE, "trade", "tradePackage")]:
            raise each.refusal(f"we cannot honour {some(others, _MOST_NAMED)}, only a trade as it now stands")
    if not trades or message.names.count("tradePackage") + ("trade" in message.names) > 1:
        raise message.refusal("we need its trades, either by themselves or in one tradePackage")
    return [Stated(path, message, trade) for trade in trades]


def _each(source: str | PathLike[str], party: str | None) -> Iterator[tuple[Path, Stated | InputError]]:
    """A file that cannot be read fails alone in a folder."""
    sides: set[str] = set()
    for path in _files(source):
        try:
            stated = _stated(path)
        except InputError as error:
            if path == Path(source).expanduser():
                raise InputError(f"{path}: {error}") from None
            yield path, error
            continue
        yield from ((path, each) for each in stated)
        sides |= {name for each in stated if party is None for name in _first_party(each)}
    if len(sides) > 1:
        warn(
            f"{source}: we are on each message's first party, which is {some(sorted(sides), _MOST_NAMED)}: say --party"
        )


def _first_party(stated: Stated) -> list[str]:
    """By its identifier, since the ids within a message are its own."""
    try:
        return stated.parties[stated.our_party(None)][:2][-1:]
    except InputError:
        return []


def read_fpml(source: str | PathLike[str], party: str | None) -> list[tuple[str, AnyTrade | InputError]]:
    """Each trade's id, with the trade or the reason why it is refused."""
    results: list[tuple[str, AnyTrade | InputError]] = []
    for path, stated in _each(source, party):
        name = path.name
        try:
            if isinstance(stated, InputError):
                raise stated
            name = stated.id()
            check_indexes(stated.product)
            name = stated.id(ours := stated.our_party(party))
            results.append((name, stated.booked(ours)))
        except InputError as error:
            results.append((name, InputError(f"{path}: {error}")))
    return results


def read_fpml_flows(source: str | PathLike[str], party: str | None) -> list[Row]:
    """The rows of the messages' own `cashflows`."""
    rows, problems = [], []
    for path, stated in _each(source, party):
        try:
            if isinstance(stated, InputError):
                raise stated
            rows += stated.flows(stated.our_party(party))
        except InputError as error:
            problems.append(f"{path}: {error}")
    if problems or not rows:
        raise InputError(listed(problems) or f"{source} has no cashflows to compare: give their own file of them")
    return rows
