"""Scenarios as plain data: shifts of quotes, moves by the MPC, and a history's changes."""

from collections import defaultdict
from typing import Annotated, Self

from pydantic import BeforeValidator

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.serials import serial
from zaronia_ql.market.instruments import INSTRUMENTS
from zaronia_ql.market.live_market import LiveMarket
from zaronia_ql.market.market import Market, live
from zaronia_ql.market.meetings import steps
from zaronia_ql.market.quotes import QuotesLike, meeting_number, quote_tenor, read_history, tenor_key
from zaronia_ql.market.shifts import Shift
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.tables.units import SPREAD
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, choose, listed, warn
from zaronia_ql.values.fields import Rate, Version
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.numbers import BASIS_POINT, clean, parse_rate
from zaronia_ql.values.saved import FORMAT_VERSION

_POLICY_INDEX = "ZARONIA"
_TARGETS = (*INSTRUMENTS, "all", "mpc")
_LAYOUT = Layout(
    "scenarios",
    ("scenario", "instrument", "shift"),
    ("tenor",),
    {"scenario": ("name",), "shift": ("size", "change"), "tenor": ("meeting",)},
)


def _target(text: object) -> str:
    return choose("instrument", text, _TARGETS)


def _bp(size: float | str) -> str:
    return f"{parse_rate(size) / BASIS_POINT:+.10g}bp"


class Scenario(Frozen):
    """A named set of shifts, each an (instrument, tenor, size), which add up.

    A blank tenor shifts all of an instrument's quotes, and the instrument `all` is every swap rate. Spot moves by
    a share of itself, and forward points in rand. With the instrument `mpc`, the tenor is a meeting, by its number
    from the next or by its date, and ZARONIA's forwards move by the size from the day after it.
    """

    version: Version = FORMAT_VERSION
    name: str
    shifts: tuple[
        tuple[Annotated[str, BeforeValidator(_target)], Annotated[str, BeforeValidator(lambda t: str(t or ""))], Rate],
        ...,
    ]

    @classmethod
    def parallel(cls, size: float | str, instrument: str = "all") -> Self:
        """One move in every tenor of an instrument, or of all swap rates."""
        return cls(name=f"{_target(instrument)} {_bp(size)}", shifts=((instrument, "", size),))

    @classmethod
    def bucket(cls, instrument: str, tenor: str, size: float | str) -> Self:
        """A move in one quote."""
        return cls(name=f"{_target(instrument)} {tenor} {_bp(size)}", shifts=((instrument, tenor, size),))

    @classmethod
    def mpc(cls, meeting: int | DateLike, size: float | str) -> Self:
        """The MPC moves the policy rate by `size` more than the curve expects. Meeting 1 is the next."""
        label = str(meeting if isinstance(meeting, int) or _meeting_number(str(meeting)) else parse_date(meeting))
        return cls(name=f"MPC {label} {_bp(size)}", shifts=(("mpc", label, size),))

    @classmethod
    def read(cls, source: TableLike) -> list[Self]:
        """From a file or DataFrame of `scenario, instrument, tenor, shift`, with a row for each shift."""
        table = read_table(source, _LAYOUT)
        table.require(*_LAYOUT.required)
        targets = table.parsed("instrument", _target)
        columns = (
            table.text("scenario"),
            targets,
            table.text("tenor"),
            table.rates("shift", SPREAD._replace(limit=1.0)),
        )
        table.raise_problems()
        found = defaultdict(list)
        spellings: dict[str, str | None] = {}
        for name, *shift in zip(*columns, strict=True):
            found[spellings.setdefault(clean(str(name)).casefold(), name)].append(tuple(shift))
        if not found:
            raise InputError(f"{table.name} has a header and no scenarios: add a row a shift")
        return [cls(name=name, shifts=tuple(shifts)) for name, shifts in found.items()]

    @classmethod
    def history(cls, quotes: QuotesLike, market: Market, horizon: int = 1) -> list[Self]:
        """Each change over `horizon` dates of a quotes file with a `date` column, up to the market's as-of date."""
        inner = live(market)
        days = {day: rows for day, rows in read_history(quotes).items() if day <= inner.as_of}
        if not 0 < horizon < len(days):
            raise InputError(f"a horizon of {horizon} needs more than the {len(days)} dates up to {inner.as_of}")
        levels = {day: {(q.instrument, tenor_key(q.tenor)): q.value for q in rows} for day, rows in days.items()}
        if repeated := [str(day) for day in days if len(levels[day]) < len(days[day])]:
            raise InputError(f"the history has a quote twice on {', '.join(repeated[:20])}: keep one")
        ours = {(q.instrument, tenor_key(q.tenor)): q for q in inner.data.quotes}
        covered = {key: quote for key, quote in ours.items() if any(key in each for each in levels.values())}
        if gaps := [
            f"the history has no {quote} on {day}"
            for day in days
            for key, quote in covered.items()
            if key not in levels[day]
        ]:
            raise InputError(listed(gaps) + "\nAdd those quotes, or remove those dates")
        if not covered:
            raise InputError("the history has none of the market's quotes: check its instruments and tenors")
        if still := [str(quote) for key, quote in ours.items() if key not in covered]:
            names = ", ".join(still[:12]) + ", ..." * (len(still) > 12)
            warn(f"the history does not move {len(still)} of the market's quotes: {names}")

        def change(before: float, after: float, instrument: str) -> float:
            return after / before - 1 if INSTRUMENTS[instrument].kind == "spot" else after - before

        return [
            cls(
                name=str(end),
                shifts=tuple(
                    (q.instrument, q.tenor, change(levels[start][k], levels[end][k], q.instrument))
                    for k, q in covered.items()
                ),
            )
            for start, end in zip(days, list(days)[horizon:], strict=False)
        ]

    def _shift(self, market: LiveMarket) -> Shift:
        quotes: dict[int, float] = defaultdict(float)
        zero_rates: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        moves: dict[int, float] = defaultdict(float)
        try:
            for instrument, tenor, size in self.shifts:
                if instrument == "mpc":
                    moves[_step(tenor, market)] += size
                    continue
                places, curves = _moved(instrument, tenor, market)
                for at in places:
                    quotes[at] += size * (market.value(at) if instrument == "usdzar_spot" else 1)
                for nodes in (nodes for nodes in market.data.curves if nodes.curve in curves):
                    for at in range(len(nodes.dates)):
                        zero_rates[nodes.curve][at] += size
        except InputError as error:
            raise InputError(f"scenario {self.name}: {error}") from None
        return Shift(
            dict(quotes),
            {},
            {name: dict(each) for name, each in zero_rates.items()},
            {_POLICY_INDEX: dict(moves)} if moves else {},
        )


def _meeting_number(text: str) -> int | None:
    return int(text) if text.isdigit() and len(text) < 3 else meeting_number(text)


def _step(meeting: str, market: LiveMarket) -> int:
    market.require_shiftable({_POLICY_INDEX})
    index = index_convention(_POLICY_INDEX)
    calendar = market.calendar(index.calendar)
    known, number = steps(index, market.data.meetings, calendar, market.as_of), _meeting_number(meeting or "1")
    if number is not None and not 0 < number <= len(known):
        raise InputError(f"we know {len(known)} coming meetings, from 1: list more in a file named meetings")
    lag = index.policy_lag or 0
    day = calendar.advance(parse_date(meeting), lag) if number is None else known[number - 1]
    if day not in known:
        coming = ", ".join(str(calendar.advance(each, -lag)) for each in known) or "none"
        raise InputError(f"{meeting} is not a coming meeting: we know {coming}. List others in a file named meetings")
    return serial(day)


def _moved(instrument: str, tenor: str, market: LiveMarket) -> tuple[list[int], set[str]]:
    """The places of the quotes that one shift moves, and the curves given as nodes that it moves whole."""
    if (key := ("moved", instrument, tenor)) not in market.settled:
        names = {
            name
            for name, each in INSTRUMENTS.items()
            if name == instrument or (instrument == "all" and each.kind == "rate")
        }
        wanted = quote_tenor(tenor)
        places = [
            at
            for at, q in enumerate(market.data.quotes)
            if q.instrument in names and (not wanted or tenor_key(q.tenor) == tenor_key(wanted))
        ]
        curves = set(market.names) if instrument == "all" else {str(INSTRUMENTS[instrument].curve)}
        market.require_shiftable(curves)
        given = set() if wanted else curves & {nodes.curve for nodes in market.data.curves}
        if not places and not given:
            raise InputError(f"the market has no quote {f'{instrument} {wanted}'.strip()} to shift")
        market.settled[key] = places, given
    found: tuple[list[int], set[str]] = market.settled[key]
    return found
