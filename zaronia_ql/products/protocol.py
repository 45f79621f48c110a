"""What a product must say of itself. Books, risk, plots and the commands know nothing else of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeVar, get_args

import numpy as np
import pandas as pd
import QuantLib as ql

from zaronia_ql.conventions.jibar import ClearingConvention
from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, from_serial
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch, as_number
from zaronia_ql.products.results import Flows, PeriodRows, Rows, Value
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.quotes import VolQuote

T = TypeVar("T", bound=AnyTrade)
P = TypeVar("P", bound="Pricer[Any]")

Items = dict[str, str | None]
"""A confirmation's items by name. One that the trade does not give is None."""
ColumnKind = Literal["spread", "rate", "rates", "amount", "fx_rate", "price"]


class Method(NamedTuple):
    """How to convert a trade."""

    by_rate: bool
    """Whether the fixed rate keeps its value, in place of cash."""
    add_spread: bool
    clearing: ClearingConvention | None


class Conversion(NamedTuple):
    """A trade that takes the place of all or part of one on a rate that is ending."""

    trade: AnyTrade
    action: Literal["kept", "converted", "overlay"] = "kept"
    value_before: float | None = None
    value_after: float | None = None
    compensation: float | None = None


@dataclass(frozen=True)
class Pricer(ABC, Generic[T]):
    """A batch of trades on one snapshot. Each part is worked out when first asked for, and once.

    A trade that cannot be valued is noted in `problems`, and its numbers are dropped. An `InputError` fails them all.
    """

    marks: ClassVar[tuple[str, ...]] = ()
    """The terms that give the as-of date's market for a trade, and are no part of the deal."""

    batch: Batch[T]
    market: Snapshot
    problems: Problems = field(default_factory=Problems)
    paid_after: int | None = None
    """For `cashflows` alone: the payments after this day are wanted, which is at most the as-of date.

    It may give earlier ones too, but they need no fixings.
    """
    by_leg: bool = False
    """Whether a swap that pays net is wanted as its two legs, each rounded to the cent."""

    def __post_init__(self) -> None:
        traded = self.batch.timing.trade_date
        self.problems.where(
            traded > self.market.today,
            lambda at: (
                f"it was traded on {from_serial(traded[at])}, after the as-of date {self.market.as_of}: "
                "check both dates. For a later start, give a forward period or effective_date"
            ),
        )

    @property
    def trade(self) -> T:
        """The terms that the batch shares."""
        return self.batch.trade

    def is_wanted(self, payments: Serials) -> Flags:
        return payments > (self.market.today if self.paid_after is None else self.paid_after)

    @classmethod
    @abstractmethod
    def schedule(cls, batch: Batch[T], holidays: Holidays, problems: Problems) -> list[PeriodRows]: ...

    @abstractmethod
    def cashflows(self) -> list[Flows]: ...

    @abstractmethod
    def value(self) -> Value: ...

    @abstractmethod
    def curves(self) -> set[str]:
        """Those that its value depends on."""

    def vol_places(self) -> list[int]:
        """The market's volatility quotes that its value depends on."""
        return []

    def held_vols(self) -> tuple[VolQuote, ...]:
        """Those quotes, each in the form that stays as it is when the curves move."""
        return tuple(self.market.data.vols[at] for at in self.vol_places())

    def edges_passed(self) -> Indices:
        """By trade, how many edges of those quotes its options lie beyond. The surface has a corner at each."""
        return np.zeros(len(self.batch), np.int64)

    def npv(self) -> Floats:
        """The value alone, where that is quicker."""
        return self.value().npv

    def accrued(self) -> Floats:
        """The unpaid interest up to the as-of date, signed like `npv`. A product that pays none has none."""
        return np.zeros(len(self.batch))

    def proceeds(self) -> list[Flows]:
        """Its `cashflows` in its own currency, with anything else that they deliver at its value."""
        return self.cashflows()

    def knows_cost(self) -> bool:
        """Whether any price that was paid for a trade is among its cash flows."""
        return True

    def check(self) -> None:
        """Note whatever keeps a trade from having a value."""
        self.npv()

    def rate(self) -> Floats:
        """The rate alone, in numbers."""
        return self.value().rate

    def agreed(self) -> Batch[T]:
        """The batch with a number for each term that the trade date's market sets, such as a rate of `ATM`."""
        return self.batch.with_terms(rate=self.rate()) if isinstance(self.trade.rate, str) else self.batch

    def struck(self) -> Batch[T]:
        """As `agreed`, and with any price that it carries as what a shift should hold."""
        return self.agreed()

    def without_hindsight(self) -> list[Batch[T]]:
        """Its trades without what their terms say of days after the as-of date, such as how an option ended."""
        return [self.batch]

    def width(self) -> int | None:
        """About how many numbers it holds a market, if `npv` and `edges_passed` also work on a stack of markets.

        Risk then values it on all shifts at once, in passes of bounded memory. Otherwise it goes shift by shift.
        """
        return None

    def explain(self) -> Sequence[Rows]:
        return []

    def exercise(self) -> Sequence[Rows]:
        return []

    def calibration(self) -> Sequence[Rows]:
        return []

    def quotes(self) -> Sequence[Rows]:
        raise InputError(f"a {self.trade.product} is not quoted by volatility: `price` values it")

    def convert(self, method: Method) -> list[Conversion] | None:
        """For a single trade on a rate that is ending."""
        return None

    def in_numbers(self, name: str, atm_rate: Callable[[], Floats]) -> Floats:
        """A rate among the terms. `ATM` and offsets from it are set by the market of the trade date."""
        term, traded = getattr(self.trade, name), self.batch.timing.trade_date
        given = self.batch.numbers[name] if name in self.batch.numbers else np.full(len(traded), as_number(term))
        if not isinstance(term, str):
            return given
        self.problems.where(
            traded != self.market.today,
            lambda at: (
                f"ATM needs the market of the trade date, {from_serial(traded[at])}: give the rate that was agreed"
            ),
        )
        return atm_rate() + given


@dataclass(frozen=True, kw_only=True)
class Product(Generic[P]):
    terms: type[AnyTrade]
    """Its `product` field is a `Literal` of the names that it goes by."""
    pricer: type[P]
    build: Callable[[P, LiveMarket, bool], ql.Instrument] | None = None
    """From one trade that can be valued, the market to build on, and whether ACFRs are rounded."""
    follows_quotes: bool = True
    """False where the instrument holds numbers from today's snapshot. It is then built again after each move."""
    synonyms: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, ColumnKind] = field(default_factory=dict)
    """How a file's columns for its own terms are read, where they are not text or dates."""
    idle_elsewhere: tuple[str, ...] = ()
    """Those of its terms that a file may also fill for other products, to which they mean nothing."""
    rate_is_spread: bool = False
    expires_at_start: bool = False
    """Whether its expiry is its forward period, so that a file may give it in a column of its own."""
    notional_currency: str | None = None
    """Where it is not the trade's."""
    hedges: Mapping[str, str] = field(default_factory=dict)
    """The market instruments that are par trades of it, each with its currency. One of its names is traded by that."""
    is_par_trade: Callable[[MarketQuote], bool] = lambda _: True
    """Where only some quotes of those instruments are."""
    sample_tenor: str = "3M"
    confirm: Callable[[Any, pd.DataFrame, Items, Holidays], Items] | None = None
    """A trade's own confirmation items, from its schedule and the items that all options have."""
    confirmed_as: Callable[[Any, Holidays], Mapping[str, AnyTrade]] | None = None
    """Where a trade is confirmed in parts: those, by name."""
    covers: Callable[[Any], bool] | None = None
    """Where it values only some trades of another product's names: whether a trade is one of those."""

    @property
    def names(self) -> tuple[str, ...]:
        return get_args(self.terms.model_fields["product"].annotation)
