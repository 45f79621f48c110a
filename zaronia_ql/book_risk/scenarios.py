"""Scenarios as plain data: shifts of quotes, moves by the MPC, and a history's changes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial
from typing import Annotated, Any, Self

from pydantic import BeforeValidator

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.fx_quotes import parse_points_shift
from zaronia_ql.curves.history import calendar_of, read_history
from zaronia_ql.curves.instruments import CURVES, INSTRUMENTS
from zaronia_ql.curves.meetings import steps, too_few
from zaronia_ql.curves.quotes import meeting_number, quote_tenor, tenor_key
from zaronia_ql.curves.reading import QuotesLike
from zaronia_ql.dates.serials import serial
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.shifts import KEY_TENORS, Shift
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.tables.doubts import by_row, settle
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_unsettled
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import SPREAD
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, choose, listed, shown, some, warn
from zaronia_ql.values.fields import Version
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.numbers import BASIS_POINT, clean, parse_number, parse_rate
from zaronia_ql.values.saved import FORMAT_VERSION

_POLICY_INDEX = "ZARONIA"
_USUAL_SHIFT = SPREAD._replace(limit=1.0)
_MOST_RAND = 5
"""A larger shift of forward points, given as a float, is likelier to be in pips."""
_MOST_NAMED = 12
_TARGETS = (*INSTRUMENTS, "all", "mpc", *CURVES)
_LAYOUT = layout("scenarios")


def _target(text: object) -> str:
    return choose("instrument", text, _TARGETS)


def _conventions(target: str | None) -> list[Convention]:
    """Those that a column beside a shift must agree with. `all` has none: it cannot be confined to one currency."""
    if target in INSTRUMENTS:
        return [INSTRUMENTS[target].rules]
    name = index_name(_POLICY_INDEX if target == "mpc" else str(target))
    return [index_convention(name)] if name else []


def _kind(target: str | None) -> str:
    return INSTRUMENTS[target].kind if target in INSTRUMENTS else "rate"


def _size(instrument: object, size: object) -> float:
    """A float is already in its unit: a decimal, or rand."""
    if _kind(_target(instrument)) != "points":
        return parse_rate(size)
    return size if isinstance(size, float) and abs(size) < _MOST_RAND else parse_points_shift(size)


def _sized(shift: Any) -> Any:
    if not isinstance(shift, list | tuple) or len(shift) != 3:
        return shift
    instrument, tenor, size = shift
    return _target(instrument), "" if tenor is None else str(tenor), _size(instrument, size)


def _bp(instrument: str, size: float | str) -> str:
    return f"{_size(instrument, size) / BASIS_POINT:+.10g}bp"


def _spot_shift(text: str, typed: bool) -> float:
    """Only in a DataFrame is a bare number surely a decimal. A file's 0.1 may be 10%, 0.1% or ten cents."""
    with suppress(InputError):
        number = parse_number(text, small=True)
        if number.unit or not number.value or (typed and not number.currency):
            return parse_rate(text)
    raise InputError(f"spot moves by a share of itself, under 100%: write {shown(text)} as one, as in 3%")


def _sizes(table: Table, targets: list[str | None]) -> list[float]:
    """A unit in the header holds for every bare number. Without one, FX rows never take that of the rates."""
    stated = table.hint("shift").unit
    cells = table.text("shift")
    kinds = [
        "rate" if stated and re.fullmatch(r"[-+\d.,e ]+", clean(cell or "")) else _kind(target)
        for target, cell in zip(targets, cells, strict=True)
    ]
    rates = table.rates("shift", [None if kind in ("spot", "points") else _USUAL_SHIFT for kind in kinds])
    spots = table.parsed("shift", partial(_spot_shift, typed=table.from_python), [kind == "spot" for kind in kinds])
    in_rand = partial(parse_points_shift, decimal_comma=table.decimal_comma)
    points = table.parsed("shift", in_rand, [kind == "points" for kind in kinds])
    return [next(filter(None, readings), 0.0) for readings in zip(rates, spots, points, strict=True)]


class Scenario(Frozen):
    """A named set of shifts, each an (instrument, tenor, size), which add up.

    A blank tenor shifts all of an instrument's quotes, and the instrument `all` is every swap rate. Spot moves by
    a share of itself, and forward points in rand or pips. With the instrument `mpc`, the tenor is a meeting, by its
    number from the next or by its date, and ZARONIA's forwards move by the size from the day after it. With a curve's
    name, such as `ZARONIA`, the tenor is a key rate, and the shift goes on top of the curve, whatever it is built on.
    """

    version: Version = FORMAT_VERSION
    name: str
    shifts: tuple[Annotated[tuple[str, str, float], BeforeValidator(_sized)], ...]

    @classmethod
    def parallel(cls, size: float | str, instrument: str = "all") -> Self:
        """One move in every tenor of an instrument, or of all swap rates."""
        return cls(name=f"{_target(instrument)} {_bp(instrument, size)}", shifts=((instrument, "", size),))

    @classmethod
    def bucket(cls, instrument: str, tenor: str, size: float | str) -> Self:
        """A move in one quote, or with a curve's name, in one key rate."""
        return cls(name=f"{_target(instrument)} {tenor} {_bp(instrument, size)}", shifts=((instrument, tenor, size),))

    @classmethod
    def mpc(cls, meeting: int | DateLike, size: float | str) -> Self:
        """The MPC moves the policy rate by `size` more than the curve expects. Meeting 1 is the next."""
        label = str(meeting if isinstance(meeting, int) or _meeting_number(str(meeting)) else parse_date(meeting))
        return cls(name=f"MPC {label} {_bp('mpc', size)}", shifts=(("mpc", label, size),))

    @classmethod
    def read(cls, source: TableLike) -> list[Self]:
        """From a file or DataFrame of `scenario, instrument, tenor, shift`, with a row for each shift."""
        table = read_unsettled(source, _LAYOUT)[0].without_gaps("shift")
        table.require(*_LAYOUT.required)
        targets = table.parsed("instrument", _target)
        settle(table, _LAYOUT, by_row(_LAYOUT, lambda row: _conventions(targets[row]), targets))
        columns = (table.text("scenario"), targets, table.text("tenor"), _sizes(table, targets))
        table.raise_problems()
        by_name = defaultdict(list)
        spellings: dict[str, str | None] = {}
        for name, *shift in zip(*columns, strict=True):
            by_name[spellings.setdefault(clean(str(name)).casefold(), name)].append(tuple(shift))
        if not by_name:
            raise InputError(f"{table.name} has a header and no scenarios: add a row a shift")
        return [cls(name=name, shifts=tuple(shifts)) for name, shifts in by_name.items()]

    @classmethod
    def history(cls, quotes: QuotesLike, market: Market, horizon: int = 1) -> list[Self]:
        """Each change over `horizon` dates of a quotes file with a `date` column, up to the market's as-of date."""
        data = inputs(market).data
        ours = {(q.instrument, tenor_key(q.tenor)): q for q in data.quotes}
        levels = read_history(quotes, ours, data.as_of, data.holidays)
        days = list(levels)
        if horizon < 1:
            raise InputError(f"a horizon of {horizon} spans no dates: give 1 or more")
        if horizon >= len(days):
            raise InputError(f"a horizon of {horizon} needs more than the {len(days)} dates up to {data.as_of}")
        covered = {key: quote for key, quote in ours.items() if any(key in each for each in levels.values())}
        if gaps := [
            f"the history has no {quote} on {calendar_of(quote.instrument, data.holidays).in_ranges(missing)}"
            for key, quote in covered.items()
            if (missing := [day for day in days if key not in levels[day]])
        ]:
            raise InputError(listed(gaps) + "\nAdd those quotes, or remove those dates")
        if not covered:
            raise InputError("the history has none of the market's quotes: check its instruments and tenors")
        if still := [str(quote) for key, quote in ours.items() if key not in covered]:
            warn(f"the history does not move {len(still)} of the market's quotes: {some(still, _MOST_NAMED)}")
        if given := [name for name in inputs(market).names if name not in data.places]:
            warn(f"the history does not move {', '.join(given)}: only a curve that has quotes can follow it")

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
            for start, end in zip(days, days[horizon:], strict=False)
        ]


def _meeting_number(text: str) -> int | None:
    return int(text) if text.isdigit() and len(text) < 3 else meeting_number(text)


def _step(meeting: str, market: Snapshot) -> int:
    index = index_convention(_POLICY_INDEX)
    calendar = market.calendar(index.calendar)
    known = steps(index, market.data.meetings, calendar, market.as_of)
    number = _meeting_number(meeting or "1")
    if number == 0:
        raise InputError("meetings count from 1, which is the next: give that number, or the meeting's date")
    if number is not None and number > len(known):
        raise InputError(f"it needs the date of coming meeting {number}, and {too_few(known)}")
    lag = index.policy_lag or 0
    day = calendar.advance(parse_date(meeting), lag) if number is None else known[number - 1]
    if day > max(known, default=market.as_of):
        raise InputError(f"{meeting} is no meeting that we know: {too_few(known)}")
    if day not in known:
        coming = ", ".join(str(calendar.advance(each, -lag)) for each in known) or "none"
        raise InputError(f"{meeting} is not a coming meeting: we know {coming}. List others in a file named meetings")
    return serial(day)


def _places(instrument: str, tenor: str, market: Snapshot) -> list[int]:
    """Of the quotes that one shift moves."""
    names = {name for name in INSTRUMENTS if _kind(name) == "rate"} if instrument == "all" else {instrument}
    quotes, wanted = enumerate(market.data.quotes), quote_tenor(tenor)
    return [at for at, q in quotes if q.instrument in names and (not wanted or tenor_key(q.tenor) == tenor_key(wanted))]


def _moved_on_top(instrument: str, tenor: str, places: list[int], market: Snapshot) -> list[str]:
    """The curves that one shift moves by their zero rates: one that it names, or those that no quote of it moves."""
    if instrument in CURVES:
        return [instrument]
    given = [*market.data.given, *market.unquoted]
    if given and quote_tenor(tenor):
        given = [name for name in given if instrument == "all" and name in market.own_curves]
    wanted = [name for name in given if instrument == "all" or name == INSTRUMENTS[instrument].curve]
    quoted = {INSTRUMENTS[market.data.quotes[at].instrument].moves for at in places if wanted}
    return [name for name in wanted if not quoted & market.behind([name])]


def _key_tenors(curve: str, tenor: str, market: Snapshot) -> tuple[str, ...]:
    if curve not in market.names:
        raise InputError(f"the market has no {curve} curve to shift")
    wanted = quote_tenor(tenor)
    if not (tenors := tuple(each for each in KEY_TENORS if not wanted or tenor_key(each) == tenor_key(wanted))):
        raise InputError(f"{tenor} is not a key rate: use one of {', '.join(KEY_TENORS)}")
    return tenors


def _nothing_to_shift(instrument: str, tenor: str, market: Snapshot) -> InputError:
    curve = INSTRUMENTS[instrument].curve if instrument in INSTRUMENTS else None
    mend = f": give your curve's quotes too, or shift a key rate of {curve}" if curve in market.own_curves else ""
    return InputError(f"the market has no quote {f'{instrument} {quote_tenor(tenor)}'.strip()} to shift{mend}")


def _moved(market: Snapshot, instrument: str, tenor: str) -> tuple[list[int], list[str]]:
    """The quotes and the curves that one shift moves."""
    places = _places(instrument, tenor, market)
    if not (curves := _moved_on_top(instrument, tenor, places, market)) and not places:
        raise _nothing_to_shift(instrument, tenor, market)
    return places, curves


def _as_shift(scenario: Scenario, market: Snapshot, moved: Callable[[str, str], tuple[list[int], list[str]]]) -> Shift:
    quotes, moves = defaultdict[int, float](float), defaultdict[int, float](float)
    nodes: dict[str, dict[int, float]] = defaultdict(partial(defaultdict, float))
    key_rates: dict[str, dict[str, float]] = defaultdict(partial(defaultdict, float))
    try:
        for instrument, tenor, size in scenario.shifts:
            if instrument == "mpc":
                moves[_step(tenor, market)] += size
                continue
            places, curves = moved(instrument, tenor)
            for at in places:
                quotes[at] += size * (market.value(at) if instrument == "usdzar_spot" else 1)
            for name in curves:
                if name != instrument and name in market.data.given:
                    for at in range(len(market.data.given[name].dates)):
                        nodes[name][at] += size
                else:
                    for key in _key_tenors(name, tenor, market):
                        key_rates[name][key] += size
    except InputError as error:
        raise InputError(f"scenario {scenario.name}: {error}") from None
    return Shift(quotes, nodes=nodes, key_rates=key_rates, steps={_POLICY_INDEX: moves} if moves else {})


def as_shifts(scenarios: Iterable[Scenario], market: Snapshot) -> list[Shift]:
    moved = cache(partial(_moved, market))
    return [_as_shift(each, market, moved) for each in scenarios]
