"""A market's inputs as they move, and the snapshots that are taken of them."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from copy import copy

import QuantLib as ql

from zaronia_ql.curves.instruments import CURVES
from zaronia_ql.curves.quotes import latest_end
from zaronia_ql.market.data import MarketData
from zaronia_ql.market.own_curves import OwnCurves
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.reading import QuoteReader
from zaronia_ql.quantlib.state import borrowed, turn
from zaronia_ql.quantlib.types import LiveQuote
from zaronia_ql.values.errors import InputError

_LAGS = 366
"""Days by which a user's curve is read beyond a trade's nominal end: more than any spot and payment lags."""


class Inputs:
    def __init__(
        self,
        data: MarketData,
        own_quotes: Mapping[int, LiveQuote],
        own_curves: Mapping[str, ql.YieldTermStructureHandle],
    ) -> None:
        self.data, self.own_quotes = data, own_quotes
        self.quotes = [
            own_quotes[at] if at in own_quotes else ql.SimpleQuote(q.value) for at, q in enumerate(data.quotes)
        ]
        self.latest = Snapshot.of(data, tuple(quote.value for quote in data.quotes), {})
        self._reader = QuoteReader(self.quotes)
        self.own_curves = OwnCurves(own_curves, self._reader, self.latest.today)
        self.state = self.latest.state
        self.names = [name for name in CURVES if name in own_curves or name in self.latest.names]
        # Our curves and surfaces that rest on the user's read them as far as their own quotes run.
        resting = [name for name, needs in data.needs.items() if name not in own_curves and needs & own_curves.keys()]
        tenors = {data.quotes[at].tenor for name in resting for at in data.places[name]}
        tenors |= {quote.tenor for quote in data.vols if own_curves}
        self._least_horizon = max(latest_end(tenor, data.as_of) for tenor in {"", *tenors})
        self._doubled = {
            name: InputError(
                f"the market has both quotes and a given curve for {name}: remove one, "
                "or give the ql.SimpleQuote objects that your curve is built on"
            )
            for name in own_curves
            if not own_quotes.keys() >= set(data.places.get(name, ()))
        }

    def in_force(self) -> AbstractContextManager[None]:
        """A report's turn at QuantLib, so that its bootstraps and engines need not each borrow the date."""
        return borrowed(self.state)

    def have_moved(self, snapshot: Snapshot | None) -> bool:
        """A quick look, at the quotes alone."""
        return snapshot is not self.latest or self._reader.read({})[0] != self.latest.values

    def snapshot(self, horizon: int = 0) -> Snapshot:
        """The market as it now stands, for trades that end by `horizon`."""
        with turn():
            if self.own_curves.handles:
                with self.in_force():
                    values, readings = self.own_curves.latest(self.reach(horizon))
                self.latest = self.latest.succeeded(values, {**readings, **self._doubled})
            else:
                self.latest = self.latest.succeeded(self._reader.read({})[0], self.latest.own_curves)
            return self.latest

    def check_own(self, name: str) -> None:
        """Raise what a report would, if the user's curve of this name is unusable."""
        with self.in_force():
            if isinstance(problem := self._doubled.get(name) or self.own_curves.extent(name), InputError):
                raise copy(problem)

    def reach(self, horizon: int) -> int:
        """The day to which the user's curves are read."""
        return max(horizon, self._least_horizon) + _LAGS
