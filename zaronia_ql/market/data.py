"""A market's inputs as plain frozen data, and the folder that holds them."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, model_validator

from zaronia_ql.conventions.vocabulary import Centre
from zaronia_ql.dates import zajo
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.market.nodes import Interpolation, Nodes
from zaronia_ql.market.quotes import MarketQuote
from zaronia_ql.market.vols import VolQuote
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import table_files
from zaronia_ql.values.errors import InputError, key, warn
from zaronia_ql.values.fields import Date, Version
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.saved import FORMAT_VERSION

EXAMPLE_FOLDER = Path(__file__).parent / "example"
EXAMPLE_DATE = date(2026, 5, 27)

_FILES = Layout(
    "market files",
    (),
    ("quotes", "curves", "vols", "holidays", "meetings", "fixings"),
    {"vols": ("volatilities",), "meetings": ("mpc_dates", "mpc")},
)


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

    @model_validator(mode="after")
    def _in_range(self) -> "MarketData":
        if self.as_of < zajo.FIRST_DAY:
            raise InputError(f"the as-of date {self.as_of} is before our calendars start, in 1995: check it")
        return self


def market_files(folder: Path) -> dict[str, Any]:
    """A market folder's files, by the argument of `Market` that each one gives."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: give the one that holds quotes, curves and fixings")
    found: dict[str, Any] = {}
    fixings = [path for path in folder.iterdir() if path.is_dir() and key(path.name) == "fixings"]
    for path in table_files(folder):
        name = (_FILES.match(path.stem) or (None,))[0]
        if name == "fixings":
            fixings.append(path)
        elif name in found:
            raise InputError(f"{folder} has both {found[name].name} and {path.name}: keep one")
        elif name:
            found[name] = path
        elif meant := _FILES.misspelt(path.stem, ()):
            raise InputError(f"{path} looks like a misspelt {meant}{path.suffix}: rename it")
        elif "trade" not in path.stem.lower():
            warn(f"{path} is not used: a market folder's files are named {', '.join(_FILES.optional)}")
    if not found and not fixings:
        raise InputError(f"{folder} holds no quotes, curves or fixings: `zaronia-ql template FOLDER` writes an example")
    return found | ({"fixings": fixings} if fixings else {})
