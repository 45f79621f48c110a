"""The terms that every trade has, and how they meet a convention."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from os import PathLike
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeVar, cast

from pydantic import AfterValidator, BeforeValidator, SerializeAsAny, model_validator

from zaronia_ql.conventions.base import Convention, display
from zaronia_ql.conventions.indexes import check_index_currency
from zaronia_ql.conventions.registry import KINDS, convention, lookup
from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.conventions.vocabulary import Currency
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays
from zaronia_ql.dates.schedules import Roll, Schedule, roll, schedule
from zaronia_ql.dates.serials import as_serial
from zaronia_ql.products.departures import Departure, of_table, periods_between
from zaronia_ql.values.errors import InputError, choose, unknown
from zaronia_ql.values.fields import SEVERAL, Amount, Date, Rate, Spread, TenorText, Version, one_of, several
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.markup import html_table
from zaronia_ql.values.numbers import BASIS_POINT, exact, round_half_up
from zaronia_ql.values.periods import Period, Tenor, dated_tenor, parse_tenor
from zaronia_ql.values.saved import FORMAT_VERSION
from zaronia_ql.values.strikes import Strike
from zaronia_ql.values.words import words

C = TypeVar("C", bound=Convention)
_WRITTEN_TO = 1e-14
"""The share of a number that a file's 15 digits may lose."""

_Side = Literal["long", "short"]
Side = Annotated[_Side, one_of("side", _Side)]
SwapSide = Annotated[_Side, one_of("side", _Side, words("swap side"))]


def _positive(amount: float) -> float:
    if amount <= 0:
        raise InputError(f"{amount:,.2f} is not above zero: `side` gives the direction")
    return amount


def _own_or_name(given: Any) -> Any:
    """A published convention stays a name. One from a file is read now, so that the trade is complete in itself."""
    if isinstance(given, dict):
        return KINDS[choose("kind", given.get("kind"), KINDS)](**given)
    if isinstance(given, str | PathLike):
        table = convention(given)
        return table if ".toml" in str(given).lower() else table.name
    return given


Notional = Annotated[Amount, AfterValidator(_positive)]


def _term(name: str, value: object) -> str:
    """A term as a dealer writes it."""
    if isinstance(value, tuple):
        return "; ".join(_term(name, each) for each in value)
    if not isinstance(value, float):
        return display(value)
    if name.removesuffix("s").endswith(("spread", "normal_vol")):
        return f"{value / BASIS_POINT:.10g}bp"
    is_rate = name.removesuffix("s") in ("rate", "floor_rate", "expiry_rate", "black_vol")
    return f"{value * 100:.10g}%" if is_rate else f"{value:,.15g}"


@lru_cache(maxsize=512)
def _overridden(base: str | Convention, model: type[Convention], overrides: tuple[tuple[str, Any], ...]) -> Convention:
    table = lookup(base, model)
    return table.replace(**dict(overrides)) if overrides else table


class Trade(Frozen, Generic[C]):
    """Terms only. Any further keyword overrides that field of the trade's convention."""

    convention_model: ClassVar[type[Convention]]
    default_currency: ClassVar[str] = "ZAR"
    in_arrays: ClassVar[bool] = True
    """Whether many trades of the product are valued together."""
    numbers: ClassVar[tuple[str, ...]] = ("notional", "rate")
    """The terms in which such trades may differ, beside their dates."""
    by_period: ClassVar[dict[str, str]] = {}
    """For each term that may change from period to period, the field that lists its values."""

    version: Version = FORMAT_VERSION
    product: str
    id: Annotated[str, BeforeValidator(str)] = ""
    """The user's name for the trade."""
    trade_date: Date
    """The day on which it was dealt."""
    tenor: TenorText | None = None
    """The length, after any forward period: `5Y`, `2M3M`, `1Yx5Y` or `3x6`."""
    effective_date: Date | None = None
    """The start, in place of a forward period and spot lag."""
    maturity_date: Date | None = None
    """The end before adjustment (the roll-day), in place of a tenor."""
    notional: Notional
    """The amount on which interest accrues."""
    rate: Strike
    """The fixed rate, strike or basis. `ATM` and `ATM+50bp` work on the trade date."""
    side: Side = "long"
    currency: Currency | None = None
    """Picks the standard convention. ZAR by default."""
    convention: Annotated[SerializeAsAny[str | Convention | None], BeforeValidator(_own_or_name)] = None
    """A convention, its name or its TOML file, in place of the standard one."""
    overrides: tuple[tuple[str, Any], ...] = ()
    """Changes to the convention, for this trade alone."""

    def __class_getitem__(cls, _convention: Any) -> type[Self]:
        """Only type checkers need the parameter. Pydantic would make a class for each, and search the stack for it."""
        return cls

    @classmethod
    @cache
    def terms(cls) -> tuple[str, ...]:
        """Every keyword that the product takes: its own terms, and its conventions' computing fields."""
        models = [model for model in KINDS.values() if issubclass(model, cls.convention_model)]
        own = [name for name in cls.model_fields if name not in ("version", "overrides")]
        return tuple(dict.fromkeys([*own, *(name for model in models for name in model.computing_features()), "csa"]))

    @model_validator(mode="before")
    @classmethod
    def _gather_overrides(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        fields = cls.model_fields
        terms = {name: value for name, value in values.items() if name in fields}
        overrides = dict(values.get("overrides", ())) | {n: v for n, v in values.items() if n not in terms}
        for name in overrides:
            if name not in cls.terms():
                raise unknown(f"term of {cls.__name__}", name, cls.terms())
        if dates := dated_tenor(terms.get("tenor")):
            if terms.get("effective_date") or terms.get("maturity_date"):
                raise InputError("give the dates in the tenor, or as effective_date and maturity_date, but not both")
            terms |= {"tenor": None, "effective_date": dates[0], "maturity_date": dates[1]}
        pairs = ((name, tuple(value) if isinstance(value, list) else value) for name, value in overrides.items())
        return terms | {"overrides": tuple(sorted(pairs))}

    @model_validator(mode="before")
    @classmethod
    def _lists_as_terms(cls, values: Any) -> Any:
        """A list given for such a term is its value in each period, and the term itself is the first of them."""
        for name, plural in cls.by_period.items() if isinstance(values, dict) else ():
            if isinstance(values.get(plural), float):  # a file's list of one
                values = values | {plural: (values[plural],)}
            given = several(values[name] if name in values else values.get(plural))
            if isinstance(given, list | tuple) and given:
                values = values | {name: given[0]} | ({plural: given} if len(given) > 1 else {})
        return values

    @model_validator(mode="after")
    def _lists_start_at_their_terms(self) -> Self:
        for name, plural in self.by_period.items():
            listed, term = getattr(self, plural), getattr(self, name)
            if listed and not (isinstance(term, float) and math.isclose(listed[0], term, rel_tol=_WRITTEN_TO)):
                first = _term(name, listed[0])
                raise InputError(f"{plural} start at {first}, but the {name} is {_term(name, term)}: give one of them")
        return self

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.tenor is None and self.maturity_date is None:
            raise InputError("give a tenor, or a maturity_date")
        if self.effective_date and self.forward_period:
            raise InputError(f"the tenor {self.tenor} and effective_date both give the start: keep one")
        own = getattr(self.rules, "currency", self.currency)
        if self.currency not in (None, own):
            raise InputError(f"the currency is {self.currency}, but {self.rules.name} is a convention for {own}")
        if index := getattr(self.rules, "index", None):
            check_index_currency(index, str(own))
        object.__setattr__(self, "currency", own or "ZAR")
        object.__setattr__(self, "overrides", tuple((name, getattr(self.rules, name)) for name, _ in self.overrides))
        return self

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some terms changed. A new value for a term takes the place of its list."""
        return super().replace(**{plural: () for name, plural in self.by_period.items() if name in changes} | changes)

    @property
    def standard_convention(self) -> str:
        """The name of the published convention for this product and currency."""
        raise NotImplementedError

    @cached_property
    def rules(self) -> C:
        """The convention that this trade follows, with its overrides."""
        return cast(C, _overridden(self.convention or self.standard_convention, self.convention_model, self.overrides))

    @property
    def sign(self) -> int:
        return 1 if self.side == "long" else -1

    @property
    def parsed_tenor(self) -> Tenor | None:
        return parse_tenor(self.tenor) if self.tenor else None

    @property
    def forward_period(self) -> Period:
        return parse_tenor(self.tenor).forward_period if self.tenor else Period()

    @property
    def quote_format(self) -> str | None:
        """The term that holds the trade's own volatility or premium, if it carries one."""
        return None

    @property
    def valued_alone(self) -> bool:
        return not self.in_arrays

    @property
    def length_picks_terms(self) -> bool:
        """Whether a trade of another length might follow another convention, and so cannot share its batch."""
        return False

    def roll(self, holidays: Holidays = NO_ADDITIONS) -> Roll:
        """The convention's date rules, on calendars with a user's additions."""
        return roll(lookup(self.rules, DateRules), holidays)

    def schedule(self, holidays: Holidays = NO_ADDITIONS) -> Schedule:
        """The trade's dates. Instruments, rate helpers and settlement all use these."""
        return schedule(
            self.roll(holidays), self.trade_date, self.parsed_tenor, self.effective_date, self.maturity_date
        )

    def departures(self) -> Iterator[Departure]:
        """Where the trade is not the standard one. Dates that a tenor also gives are no departure."""
        return self._by_tenor()._departures()

    def _by_tenor(self) -> Self:
        """The same trade, with a tenor in place of each of its dates that one can give."""
        with suppress(InputError):
            for terms in self._without_dates() if self.effective_date or self.maturity_date else ():
                if self._has_same_dates(**terms):
                    return self.replace(**terms)
        return self

    def _has_same_dates(self, **terms: object) -> bool:
        with suppress(InputError):
            return self.replace(**terms)._dates() == self._dates()
        return False

    def _dates(self) -> object:
        return self.schedule().periods

    def _without_dates(self) -> Iterator[dict[str, str | None]]:
        """Other terms that may give the same dates, those without any date first."""
        dates = self.schedule()
        lengths = periods_between(dates.effective_date, dates.end)
        for forward in (Period(), *periods_between(self.trade_date, dates.effective_date)):
            for length in lengths:
                yield {"tenor": str(Tenor(forward, length)), "effective_date": None, "maturity_date": None}
        yield from ({"tenor": str(length), "maturity_date": None} for length in lengths)
        yield {"effective_date": None}

    def _standard_table(self) -> Convention:
        return lookup(self.standard_convention, self.convention_model)

    def _departures(self) -> Iterator[Departure]:
        standard = self._standard_table()
        for each in of_table(self.rules, standard):
            if each.feature != "accrual_period" or not self._has_same_dates(accrual_period=each.standard):
                yield each
        for name in ("effective_date", "maturity_date"):
            if getattr(self, name):
                yield Departure(name, "from the tenor", str(getattr(self, name)))
        for name, plural in self.by_period.items():
            if len(set(getattr(self, plural))) > 1:
                yield Departure(name, "constant", display(getattr(self, plural)))
        decimals = getattr(standard, "rate_decimals", None)
        if decimals and isinstance(self.rate, float) and round_half_up(exact(self.rate), decimals) != exact(self.rate):
            yield Departure("rate", f"{decimals} decimals", display(self.rate))

    def _repr_html_(self) -> str:
        fields, apart = type(self).model_fields, ("id", "product", "convention", "overrides")
        terms = [
            (name, _term(name, value))
            for name in fields
            if name not in apart and ((value := getattr(self, name)) != fields[name].default or name == "side")
        ]
        overrides = [(name, f"{display(value)} (override)") for name, value in self.overrides]
        caption = f"{self.id}: {self.product}" if self.id else self.product
        return html_table(caption, ("term", "value"), [*terms, ("convention", self.rules.name), *overrides])


AnyTrade = Trade[Any]


class DatedTrade(Trade[C]):
    """A trade of several periods, which may have an agreed stub at either end."""

    first_regular_date: Date | None = None
    """The end of a first stub, from which the periods are regular."""
    last_regular_date: Date | None = None
    """The start of a final stub, up to which the periods are regular."""

    def roll(self, holidays: Holidays = NO_ADDITIONS) -> Roll:
        first, last, rules = self.first_regular_date, self.last_regular_date, super().roll(holidays)
        return rules._replace(regular=(as_serial(first), as_serial(last))) if first or last else rules

    def _departures(self) -> Iterator[Departure]:
        yield from super()._departures()
        for name in ("first_regular_date", "last_regular_date"):
            if getattr(self, name) and not self._has_same_dates(**{name: None}):
                yield Departure(name, "from the tenor", str(getattr(self, name)))


class SpreadTrade(DatedTrade[C]):
    """A trade whose floating rate may carry a spread. Its notional, rate and spread may change by period."""

    numbers = (*Trade.numbers, "spread")
    by_period: ClassVar[dict[str, str]] = {"notional": "notionals", "rate": "rates", "spread": "spreads"}

    spread: Spread = 0.0
    """Added to the floating rate after compounding and rounding."""
    notionals: Annotated[tuple[Notional, ...], SEVERAL] = ()
    """For an amortising or accreting trade, each period's notional. A list given as `notional` does the same."""
    rates: Annotated[tuple[Rate, ...], SEVERAL] = ()
    """Each period's fixed rate or strike. A list given as `rate` does the same."""
    spreads: Annotated[tuple[Spread, ...], SEVERAL] = ()
    """Each period's spread. A list given as `spread` does the same."""

    def _departures(self) -> Iterator[Departure]:
        yield from super()._departures()
        if self.spread and len(set(self.spreads)) < 2:
            yield Departure("spread", "0", display(self.spread))
