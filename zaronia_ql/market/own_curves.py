"""A user's own QuantLib curves, frozen as a discount factor for every day."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.serials import LAST, Floats, Serials, from_ql, from_serial, to_ql
from zaronia_ql.legs.stacks import pick
from zaronia_ql.quantlib.observers import Alarm
from zaronia_ql.quantlib.reading import QuoteReader
from zaronia_ql.quantlib.state import postponed
from zaronia_ql.values.errors import InputError

OWN_CURVES = "own curves"
"""The subject of their notices."""
ROLL_CALL = ql.SimpleQuote(0.0)
"""Every curve that we hand out passes its notices on, and takes nothing from its value."""
_SAMPLES = 16
"""A curve that has sent no notice is still read on this many days: a handle can be linked so that it sends none."""


@dataclass(frozen=True, eq=False)
class Reading:
    """One curve from the as-of date to a horizon, or to its own end if that comes first."""

    first: int
    end: int
    factors: Floats

    @property
    def last(self) -> int:
        return self.first + len(self.factors.T) - 1

    @property
    def sample_days(self) -> range:
        return range(self.last, self.first, -max(len(self.factors) // _SAMPLES, 1))

    def discounts(self, days: Serials) -> Floats:
        return pick(self.factors, days.clip(self.first, self.last) - self.first)

    def log_ratios(self, other: "Reading") -> Floats:
        """On the days that both have."""
        count = min(len(self.factors), len(other.factors))
        return np.log(self.factors[:count] / other.factors[:count])


Readings = Mapping[str, Reading | InputError]


def stacked(readings: Sequence[Reading | InputError]) -> Reading | InputError:
    """One curve on several markets, as far as all of them reach."""
    usable = [each for each in readings if isinstance(each, Reading)]
    if len(usable) < len(readings):
        return next(each for each in readings if isinstance(each, InputError))
    count = min(len(each.factors) for each in usable)
    factors = np.array([each.factors[:count] for each in usable], order="F")
    return Reading(usable[0].first, min(each.end for each in usable), factors)


def differ(one: Reading | InputError, other: Reading | InputError | None, tolerance: float = 0.0) -> bool:
    if isinstance(one, Reading) and isinstance(other, Reading):
        return one.end != other.end or not np.abs(one.log_ratios(other)).max() <= tolerance
    return str(one) != str(other)


class OwnCurves:
    """Reads them, and the market's quotes, at one instant. QuantLib must have the market's date and fixings."""

    def __init__(self, handles: Mapping[str, ql.YieldTermStructureHandle], quotes: QuoteReader, today: int) -> None:
        self.handles, self._quotes, self._today = handles, quotes, today
        self._alarm = Alarm(handles.values())
        self._latest: Readings = {}
        self._horizon = 0
        self._extents: list[tuple[int, int] | InputError] = []

    def forget(self) -> None:
        self._alarm.rang = True

    def rearm(self) -> None:
        """A bootstrapped curve passes on no notice until someone has asked it for a number, even if in vain."""
        for handle in self.handles.values():
            with suppress(RuntimeError):
                handle.maxDate()
                handle.discount(0.0)

    def starts(self) -> set[int]:
        """Their reference dates, as QuantLib's state now has them."""
        try:
            return {handle.referenceDate().serialNumber() for handle in self.handles.values() if handle}
        except RuntimeError:  # one of them rests on an empty handle
            return set()

    def rest_on_ours(self) -> bool:
        """Whether any is built on a curve that a market has handed out."""
        self.rearm()
        alarm = Alarm(self.handles.values())
        with postponed():
            ROLL_CALL.setValue(ROLL_CALL.value() + 1)
            return alarm.rang

    def extent(self, name: str) -> tuple[int, int] | InputError:
        """A curve's last day, and the last on which it may be read."""
        if not (handle := self.handles[name]):
            return InputError(f"your {name} handle is empty: link it to a curve")
        try:
            if (start := from_ql(handle.referenceDate())) != (as_of := from_serial(self._today)):
                return InputError(f"your {name} curve starts on {start}: make its reference date {as_of}")
            end = handle.maxDate().serialNumber()
            handle.discount(to_ql(as_of))
        except RuntimeError as error:
            return InputError(f"your {name} curve cannot be calculated ({error}): check its quotes")
        return end, LAST if handle.allowsExtrapolation() else min(end, LAST)

    def read(self, names: Collection[str], horizon: int) -> tuple[tuple[float, ...], Readings]:
        extents = {name: self.extent(name) for name in names}
        usable = {name: each for name, each in extents.items() if not isinstance(each, InputError)}
        days = {name: range(self._today, min(horizon, reach) + 1) for name, (_, reach) in usable.items()}
        try:
            values, factors = self._quotes.read({name: (self.handles[name], days[name]) for name in usable})
        except RuntimeError as error:
            raise InputError(f"your {' or '.join(usable)} curve cannot be read ({error}): check it") from None
        readings = {name: Reading(self._today, end, factors[name]) for name, (end, _) in usable.items()}
        return values, {
            name: each if isinstance(each, InputError) else readings[name] for name, each in extents.items()
        }

    def latest(self, horizon: int) -> tuple[tuple[float, ...], Readings]:
        """As `read` of them all, without reading every day again where nothing has moved."""
        extents = [self.extent(name) for name in self.handles]
        if horizon <= self._horizon and extents == self._extents and not self._alarm.rang:
            known = {name: each for name, each in self._latest.items() if isinstance(each, Reading)}
            days = {name: each.sample_days for name, each in known.items()}
            values, samples = self._quotes.read({name: (self.handles[name], days[name]) for name in known})
            same = all(
                np.array_equal(samples[name], each.discounts(np.array(days[name], np.int64)))
                for name, each in known.items()
            )
            if same and not self._alarm.rang:
                return values, self._latest
        self._alarm.rang, self._horizon = False, 0
        values, self._latest = self.read(self.handles, horizon)
        self._horizon, self._extents = horizon, extents
        return values, self._latest
