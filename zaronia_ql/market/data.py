"""A market's inputs as plain frozen data, and the folder that holds them."""

from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, model_validator

from zaronia_ql.conventions.vocabulary import Centre
from zaronia_ql.curves.instruments import INSTRUMENTS, Interpolation, instrument_name
from zaronia_ql.curves.quotes import MarketQuote, quote_tenor, tenor_key
from zaronia_ql.dates import zajo
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.legs.nodes import Nodes
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import table_files
from zaronia_ql.values.errors import InputError, key, warn
from zaronia_ql.values.fields import Date, Version, one_of
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.saved import FORMAT_VERSION
from zaronia_ql.volatility.formulas import Model
from zaronia_ql.volatility.quotes import VolQuote

EXAMPLE_FOLDER = Path(__file__).parent / "example"
EXAMPLE_DATE = date(2026, 5, 27)

CAPTION = "market"
"""The key, in a report's `attrs`, of its market's caption."""

_FILES = layout("market files")


class MarketData(Frozen):
    version: Version = FORMAT_VERSION
    as_of: Date
    quotes: tuple[MarketQuote, ...] = ()
    curves: tuple[Nodes, ...] = ()
    vols: tuple[VolQuote, ...] = ()
    fixings: tuple[Fixings, ...] = ()
    holidays: Annotated[frozenset[tuple[Centre, Date]], PlainSerializer(sorted)] = frozenset()
    meetings: tuple[Date, ...] = ()
    interpolation: Interpolation = "log_linear"
    extrapolate: bool = False
    sabr_beta: Annotated[float, Field(ge=0, le=1)] | None = None
    illustrative: bool = False
    held_vol: Annotated[Model, one_of("volatility", Model)] | None = None
    use_as_of_fixing: bool = False

    @model_validator(mode="after")
    def _check_as_of(self) -> "MarketData":
        if self.as_of < zajo.FIRST_DAY:
            year = zajo.FIRST_DAY.year
            raise InputError(f"the as-of date {self.as_of} is before our calendars start, in {year}: check it")
        for nodes in self.curves:
            if nodes.dates[0] != self.as_of:
                raise InputError(
                    f"the {nodes.curve} curve is of {nodes.dates[0]}, and the as-of date is {self.as_of}: "
                    "give that day's curve"
                )
        return self

    @cached_property
    def given(self) -> dict[str, Nodes]:
        """The curves that were given as nodes."""
        return {nodes.curve: nodes for nodes in self.curves}

    @cached_property
    def places(self) -> dict[str, list[int]]:
        """For each curve that has quotes of its own, where they stand among all quotes."""
        curves = [INSTRUMENTS[quote.instrument].curve for quote in self.quotes]
        return {name: [at for at, curve in enumerate(curves) if curve == name] for name in set(curves) if name}

    @cached_property
    def needs(self) -> dict[str, set[str]]:
        """For each of those, the other curves that its instruments are valued on."""
        return {
            name: {need for at in places for need in INSTRUMENTS[self.quotes[at].instrument].needs}
            for name, places in self.places.items()
        }

    @property
    def caption(self) -> str:
        """For the title of a figure."""
        return f"on {self.as_of}{' (illustrative market)' * self.illustrative}"

    def place(self, instrument: str, tenor: str = "") -> int:
        """Where one quote stands."""
        name, wanted = instrument_name(instrument), quote_tenor(tenor)
        tenors = {at: quote.tenor for at, quote in enumerate(self.quotes) if quote.instrument == name}
        places = [at for at, each in tenors.items() if tenor_key(each) == tenor_key(wanted)]
        label = f"{name} {wanted}".strip()
        if len(places) > 1:
            raise InputError(f"the market has {len(places)} quotes for {label}: keep one")
        if not places:
            mend = f"it has {', '.join(tenors.values())}" if tenors else "add it to the quotes"
            raise InputError(f"the market has no quote {label}: {mend}")
        return places[0]


def market_files(folder: Path) -> dict[str, Any]:
    """A market folder's files, by the argument of `Market` that each one gives."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: give the one that holds quotes, curves and fixings")
    files: dict[str, Any] = {}
    fixings = [path for path in folder.iterdir() if path.is_dir() and key(path.name) == "fixings"]
    for path in table_files(folder):
        name = (match := _FILES.match(path.stem)) and match.column
        if name == "fixings":
            fixings.append(path)
        elif name in files:
            raise InputError(f"{folder} has both {files[name].name} and {path.name}: keep one")
        elif name:
            files[name] = path
        elif meant := _FILES.misspelt(path.stem, ()):
            raise InputError(f"{path} looks like a misspelt {meant}{path.suffix}: rename it")
        elif "trade" not in path.stem.lower():
            warn(f"{path} is not used: a market folder's files are named {', '.join(_FILES.optional)}")
    if not files and not fixings:
        raise InputError(f"{folder} holds no quotes, curves or fixings: `zaronia-ql template FOLDER` writes an example")
    return files | ({"fixings": fixings} if fixings else {})
