"""The market on one date: curves, fixings and calendars."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd
import QuantLib as ql
from pydantic import ValidationError

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.instruments import curve_name
from zaronia_ql.curves.meetings import read_meetings
from zaronia_ql.curves.reading import QuotesLike, read_quotes
from zaronia_ql.curves.saved import node_table, read_curves
from zaronia_ql.dates.calendars import Holidays, business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.fixings.reading import FixingsLike, read_histories
from zaronia_ql.market.data import EXAMPLE_DATE, EXAMPLE_FOLDER, MarketData, market_files
from zaronia_ql.market.inputs import Inputs
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.market.summary import contents
from zaronia_ql.quantlib.indexes import curve_handle
from zaronia_ql.quantlib.state import turn
from zaronia_ql.quantlib.types import CurveLike, LiveQuote, RateIndex
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, explain
from zaronia_ql.values.markup import html_table
from zaronia_ql.values.saved import Saved
from zaronia_ql.volatility.reading import read_vols


class Market(Saved):
    """Quotes, curves and fixings on one date. Each curve is built when it is first needed.

    Args:
        as_of: the valuation date, or `today`.
        quotes: a file or DataFrame of `instrument, tenor, quote`, or a mapping by instrument and tenor.
            A quote may be your own `ql.Quote`, which stays live.
        curves: a file or DataFrame of `curve, date, discount_factor`, or your own QuantLib curves by name.
            For par deltas on one of those, give the `ql.SimpleQuote`s that it is built on as `quotes`.
        vols: a file or DataFrame of cap and swaption quotes.
        fixings: files, a folder, DataFrames or `Fixings`, alone, in a list or by index.
        holidays: a file or DataFrame of `calendar, date`, or dates by calendar.
        meetings: the SARB's announcement dates, for `MPC` tenors.
        interpolation: `log_linear` or `monotone_cubic`, for curves that are built from quotes.
        extrapolate: whether a curve's last forward rate runs on beyond its last node.
        sabr_beta: if given, each smile is a SABR fit with this beta, in place of a curve through the quotes.
        held_vol: `normal` or `black`: the volatility of each quote that risk and scenarios hold, whatever its format.
            By default a volatility is held as it is quoted, and a premium as its Normal volatility.
        use_as_of_fixing: whether trades earn the as-of day's overnight fixing, where the history has it. It is
            published on the next business day, so by default it is projected. Curves are the same either way.
    """

    def __init__(
        self,
        as_of: DateLike,
        *,
        quotes: QuotesLike = None,
        curves: TableLike | Mapping[str, CurveLike] | None = None,
        vols: TableLike | list[Mapping[str, object]] | None = None,
        fixings: FixingsLike = None,
        holidays: HolidaysLike = None,
        meetings: TableLike | Iterable[DateLike] | None = None,
        interpolation: str = "log_linear",
        extrapolate: bool = False,
        sabr_beta: float | None = None,
        held_vol: str | None = None,
        use_as_of_fixing: bool = False,
    ) -> None:
        day, added = parse_date(as_of), read_holidays(holidays)
        given, own_quotes, made_up_quotes = ([], {}, False) if quotes is None else read_quotes(quotes, day, added)
        own, table = (curves, None) if isinstance(curves, Mapping) else ({}, curves)
        own_curves = {curve_name(name): curve_handle(curve) for name, curve in own.items()}
        nodes, made_up_nodes = ([], False) if table is None else read_curves(table, day)
        vol_quotes, made_up_vols = ([], False) if vols is None else read_vols(vols, day)
        histories = {} if fixings is None else read_histories(fixings, None if _has_files(fixings) else "ZARONIA")
        data = MarketData(
            as_of=day,
            quotes=tuple(given),
            curves=tuple(nodes),
            fixings=tuple(
                each.on_open_days(business_calendar(index_convention(name).calendar, added))
                for name, each in histories.items()
            ),
            holidays=added,
            meetings=() if meetings is None else read_meetings(meetings),
            interpolation=interpolation,
            extrapolate=extrapolate,
            vols=tuple(vol_quotes),
            sabr_beta=sabr_beta,
            held_vol=held_vol,
            use_as_of_fixing=use_as_of_fixing,
            illustrative=made_up_quotes or made_up_nodes or made_up_vols,
        )
        self._inputs = Inputs(data, own_quotes, own_curves)

    @cached_property
    def _live(self) -> LiveMarket:
        """Until someone asks for a QuantLib object, nothing observes the quotes."""
        return LiveMarket(self._inputs)

    @classmethod
    def load(cls, folder: str | PathLike[str], as_of: DateLike, **options: Any) -> Self:
        """The market in a folder of `quotes`, `curves`, `vols`, `holidays`, `meetings` and `fixings/*`.

        `options` are the other arguments of `Market`.
        """
        return cls(as_of, **market_files(Path(folder).expanduser()) | options)

    @classmethod
    def example(cls, **options: Any) -> Self:
        """An illustrative market on 2026-05-27. Its quotes and fixings are made up."""
        return cls.load(EXAMPLE_FOLDER / "market", EXAMPLE_DATE, **options)

    @property
    def as_of(self) -> date:
        """The valuation date."""
        return self._inputs.data.as_of

    @property
    def illustrative(self) -> bool:
        """Whether the input says that its figures are made up."""
        return self._inputs.data.illustrative

    @property
    def holidays(self) -> Holidays:
        """The days added to the calendars, as (calendar, date)."""
        return self._inputs.data.holidays

    def activate(self) -> AbstractContextManager[None]:
        """Within this `with` block, QuantLib has this market's date and fixings. Both are restored on exit."""
        return self._live.links.activate()

    def curve(self, name: str = "ZARONIA") -> ql.YieldTermStructureHandle:
        """A curve's `ql.YieldTermStructureHandle`. It follows the quotes."""
        with turn():
            self._live.links.refresh()
            return self._live.handle(curve_name(name))

    def index(self, name: str = "ZARONIA") -> RateIndex:
        """An index that projects from this market's curve, if there is one."""
        return self._live.index(index_convention(name).name)

    def quote(self, instrument: str, tenor: str = "") -> LiveQuote:
        """The live `ql.SimpleQuote`. Its `setValue` moves the curves, and all that was built on them."""
        return self._inputs.quotes[self._inputs.data.place(instrument, tenor)]

    def fixings(self, index: str = "ZARONIA") -> Fixings:
        """An index's history, as loaded."""
        return self._inputs.snapshot().fixings(index_convention(index).name)

    def nodes(self) -> pd.DataFrame:
        """Every curve's nodes, with the quote behind each. As `curves`, it gives the same curves again."""
        market = self._inputs.snapshot()
        curves = [market.built(name) for name in market.names if name not in market.own_curves]
        return node_table(curves, self.as_of, illustrative=self.illustrative)

    def to_json(self) -> str:
        """The whole market, with its quotes as they now stand."""
        if own := self._inputs.own_curves.handles:
            raise InputError(
                f"QuantLib cannot save your own {', '.join(own)} curve: "
                "give it as a table of curve, date, discount_factor"
            )
        market = self._inputs.snapshot()
        return market.data.replace(quotes=tuple(map(market.quote, range(len(market.values))))).model_dump_json()

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The market that `to_json` saved."""
        try:
            data = MarketData.model_validate_json(text)
        except ValidationError as error:
            raise InputError(f"this is not a saved market: {explain(error)}") from None
        market = cls.__new__(cls)
        market._inputs = Inputs(data, {}, {})
        return market

    def _saved(self) -> dict[str, Any]:
        return {"json": self.to_json()}

    @classmethod
    def _from_saved(cls, saved: dict[str, Any]) -> Self:
        return cls.from_json(saved["json"])

    def __repr__(self) -> str:
        fixings = [f"{each.index} to {each.rates[-1][0]}" for each in self._inputs.data.fixings if each.rates]
        parts = [f"curves: {', '.join(self._inputs.names) or 'none'}", f"fixings: {', '.join(fixings) or 'none'}"]
        return f"<{self._heading()}; {'; '.join(parts)}>"

    def _repr_html_(self) -> str:
        return html_table(self._heading(), ("kind", "name", "content"), contents(self._inputs))

    def _heading(self) -> str:
        return f"{'Illustrative market' if self.illustrative else 'Market'} on {self.as_of}"


def _has_files(fixings: FixingsLike) -> bool:
    """A file must say whose fixings it holds. A DataFrame that does not is ZARONIA's."""
    return any(
        isinstance(each, str | PathLike) for each in (fixings if isinstance(fixings, list | tuple) else [fixings])
    )


def inputs(market: Market) -> Inputs:
    """Where reports take their snapshot."""
    if not isinstance(market, Market):
        raise InputError(f"give a Market, not {type(market).__name__}: Market.load(folder, as_of) reads one")
    return market._inputs


def live(market: Market) -> LiveMarket:
    """What QuantLib objects are built on."""
    inputs(market)
    return market._live
