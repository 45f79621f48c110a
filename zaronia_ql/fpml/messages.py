"""The trades in an FpML file or a folder of them, and whose side we are on."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from zaronia_ql.fpml.booking import Deal
from zaronia_ql.fpml.cashflows import Row, not_compared, stated_flows
from zaronia_ql.fpml.elements import Node, parse
from zaronia_ql.fpml.indexes import check_indexes
from zaronia_ql.fpml.options import cap_floor
from zaronia_ql.fpml.swaps import fra, swap
from zaronia_ql.fpml.swaptions import swaption
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError, key, listed, notice, shown, some, warn

_PRODUCTS: dict[str, Callable[[Node, Deal], AnyTrade]] = {
    "swap": swap,
    "fra": fra,
    "capFloor": cap_floor,
    "swaption": swaption,
}
_OF_A_MESSAGE = (
    *("header", "validation", "isCorrection", "correlationId", "parentCorrelationId", "sequenceNumber"),
    *("onBehalfOf", "originatingEvent", "portfolioReference", "portfolio", "party", "account", "packageHeader"),
    *("quote", "extension:Signature"),
)
_OF_A_TRADE = (
    *("tradeHeader", "brokerPartyReference", "calculationAgent", "calculationAgentBusinessCenter"),
    *("determiningParty", "hedgingParty", "documentation", "governingLaw", "approvals"),
)
"""With `_OF_A_MESSAGE`, the elements that bear on no date or amount."""
_NO_LIVE_TRADE = re.compile(r"(?i)retract|refus|reject|cancel|terminat|void|withdraw|exception")
_MOST_NAMED = 5


class _Place(NamedTuple):
    """Of a message in its thread. A later one is greater."""

    number: int
    corrects: bool
    """Whether it corrects those before it."""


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
        for node in (header, *self.trade.all("approvals")):
            if ended := [each for each in node.texts_below("status") if _NO_LIVE_TRADE.search(each)]:
                raise node.refusal(f"its status is {ended[0]}: leave this trade out")
        documents = self.trade.find("documentation")
        named = documents.texts_below("contractualDefinitions") if documents else []
        years = sorted(match[1] for each in named if (match := re.fullmatch(r"ISDA(2000|2006|2021)", each)))
        deal = Deal(self.id(party), header.need("tradeDate").day, party, years[-1] if years else None)
        self.trade.pass_over(*_OF_A_TRADE)
        trade = _PRODUCTS[self.product.name](self.product, deal)
        self.trade.refuse_the_rest()
        return trade

    @property
    def streams(self) -> list[Node]:
        return [*self.product.all("swapStream"), *self.product.all("capFloorStream")]

    def flows(self, party: str) -> list[Row]:
        return [{"id": self.id(party)} | row for stream in self.streams for row in stated_flows(stream, party)]

    @property
    def thread(self) -> tuple[str, ...]:
        """What the messages about one event share."""
        return tuple(each.text for each in self.message.all("correlationId"))

    @property
    def place(self) -> _Place:
        number, corrects = self.message.find("sequenceNumber"), self.message.find("isCorrection")
        return _Place(number.count if number else 0, bool(corrects and corrects.flag))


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


def _warn_of_changing_sides(source: str | PathLike[str], trades: list[Stated]) -> None:
    """Parties are compared by what the message first calls them, since the ids within a message are its own."""
    sides = set()
    for trade in trades:
        with suppress(InputError):  # it is refused when it is read
            own_id, *names = trade.parties[trade.our_party(None)]
            sides.add(names[0] if names else own_id)
    if len(sides) > 1:
        firsts = some(sorted(sides), _MOST_NAMED)
        warn(f"{source}: we are on each message's first party, which is {firsts}: say --party")


def _each(source: str | PathLike[str], party: str | None) -> Iterator[tuple[Path, Stated | InputError]]:
    """A file that cannot be read fails alone in a folder, and so does one that another corrects."""
    read: list[tuple[Path, Stated | InputError]] = []
    corrections: dict[tuple[str, ...], list[Stated]] = defaultdict(list)
    for path in _files(source):
        try:
            for each in _stated(path):
                if each.place.corrects and each.thread:
                    corrections[each.thread].append(each)
                read.append((path, each))
        except InputError as error:
            if path == Path(source).expanduser():
                raise InputError(f"{path}: {error}") from None
            read.append((path, error))
    if party is None:
        _warn_of_changing_sides(source, [each for _, each in read if isinstance(each, Stated)])
    for path, own in read:
        later = [each for each in corrections[own.thread] if each.place > own.place] if isinstance(own, Stated) else []
        yield path, InputError(f"{later[-1].path.name} corrects it: leave it out") if later else own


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
    rows, problems, unread = [], [], []
    for path, stated in _each(source, party):
        try:
            if isinstance(stated, InputError):
                raise stated
            rows += stated.flows(stated.our_party(party))
            unread += [name for stream in stated.streams for name in not_compared(stream)]
        except InputError as error:
            problems.append(f"{path}: {error}")
    if problems or not rows:
        raise InputError(listed(problems) or f"{source} has no cashflows to compare: give their own file of them")
    if unread:
        notice(f"{source}: not compared: {', '.join(dict.fromkeys(unread))}")
    return rows
