"""From terms to a trade of ours, which is accepted only if it has the message's own dates and notionals."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.registry import convention
from zaronia_ql.conventions.vocabulary import Stub
from zaronia_ql.dates.calendars import NO_ADDITIONS
from zaronia_ql.dates.serials import Serials, from_serial
from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.indexes import Terms
from zaronia_ql.fpml.streams import Stream
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.departures import needed
from zaronia_ql.products.registry import PRODUCTS, product_of
from zaronia_ql.products.results import PeriodRows
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import choices

_UNADJUSTED = (
    ". That day is closed, and we adjust the effectiveDate, the terminationDate and both legs' periods by one "
    "businessDayConvention"
)
_GENERATIONS: tuple[Terms, ...] = (
    {},
    {"date_generation": "Backward"},
    {"date_generation": "Backward (EOM)", "end_of_month": "last_calendar_day"},
    {"date_generation": "Backward (EOM)", "end_of_month": "last_business_day"},
    {"date_generation": "From start"},
)


class Deal(NamedTuple):
    """What a message says of a trade outside its product."""

    id: str
    trade_date: date
    party: str
    """The id of the party whose side we are on."""
    definitions: str | None

    def side(self, long_party: str) -> str:
        return "long" if self.party == long_party else "short"


def booked(deal: Deal, product: str, terms: Terms) -> AnyTrade:
    """With only those overrides in which it departs from its table."""
    model = PRODUCTS[product].terms
    given = {name: value for name, value in terms.items() if value is not None}
    if foreign := [name for name in given if name not in model.terms()]:
        raise InputError(f"we cannot honour {' or '.join(f'{name}={given[name]}' for name in foreign)} in a {product}")
    own = {"product": product, "id": deal.id, "trade_date": deal.trade_date}
    trade = model(**own | given)
    if deal.definitions and "definitions" in trade.rules.features():
        trade = trade.replace(definitions=deal.definitions)
    table = convention(str(trade.convention or trade.standard_convention))
    return trade.replace(overrides=needed(trade.overrides, trade.rules, table))


def schedule_of(trade: AnyTrade) -> list[PeriodRows]:
    rows: list[PeriodRows] = product_of(trade).pricer.schedule(Batch.of([trade]), NO_ADDITIONS, problems := Problems())
    problems.raise_first()
    return rows


def as_dates(days: Serials | int | None) -> list[date]:
    """A column of a schedule, without its blanks."""
    return [from_serial(day) for day in np.ravel(0 if days is None else days).tolist() if day]


def misfit(trade: AnyTrade, streams: Mapping[str, Stream], first: int = 0) -> str | None:
    """The first figure in which a trade is not the message's. It has the streams' periods from the `first` on."""
    schedule = schedule_of(trade)
    for leg, stream in streams.items():
        rows, days = next(each for each in schedule if each.leg in (leg, None)), stream.periods.adjusted
        figures: dict[str, tuple[Sequence[object], Sequence[object]]] = {
            "start": (as_dates(rows.accrual_start), days[:-1]),
            "end": (as_dates(rows.accrual_end), days[1:]),
            "payment date": (as_dates(rows.payment_date), stream.payments),
        }
        if leg != "ZAR":  # a basis swap's schedule has the USD notional
            figures["notional"] = (np.ravel(rows.notional).tolist(), stream.notionals)
        for what, (own, stated) in figures.items():
            for number, (one, other) in enumerate(itertools.zip_longest(own, stated[first:]), first + 1):
                if one != other:
                    gap = f"the {what} of the {leg} leg's period {number} is {other}, and our terms give {one}"
                    is_closed = isinstance(other, date) and not trade.roll().calendar.is_open(other)
                    return gap + _UNADJUSTED * is_closed
    return None


def _ways(streams: Mapping[str, Stream]) -> Iterator[Terms]:
    """FpML names a roll day, and our terms do not. So each way to state the periods is tried, the plainest first."""
    regular = [(None, None), *(each.periods.regular for each in streams.values())]
    for days in (each.periods.unadjusted for each in streams.values() if len(each.payments) > 2):
        regular += [(days[1], None), (None, days[-2]), (days[1], days[-2])]
    stubs = (None, *choices(Stub))
    for (first, last), stub, generation in itertools.product(dict.fromkeys(regular), stubs, _GENERATIONS):
        yield {"first_regular_date": first, "last_regular_date": last, "stub": stub} | generation


def fitted(deal: Deal, product: str, terms: Terms, streams: Mapping[str, Stream], node: Node) -> AnyTrade:
    plainest, reason = booked(deal, product, terms), None
    for way in _ways(streams):
        with suppress(InputError):
            trade = booked(deal, product, terms | way)
            if not (wrong := misfit(trade, streams)):
                return trade
            reason = reason or wrong
    raise node.refusal(f"we cannot honour its schedule: {reason or misfit(plainest, streams)}")
