"""A cap's or swaption's quote as plain data."""

from typing import Annotated, Literal, get_args

from zaronia_ql.conventions.options import Decay
from zaronia_ql.conventions.vocabulary import Collateral, Currency
from zaronia_ql.values.fields import TenorText, one_of
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.strikes import Strike

_Instrument = Literal[
    "cap",
    "floor",
    "caplet",
    "floorlet",
    "cap_floor_straddle",
    "payer_swaption",
    "receiver_swaption",
    "swaption_straddle",
]
Family = Literal["cap", "swaption"]
_Format = Literal["black_vol", "normal_vol", "premium_bp"]
QUOTE_FORMATS: tuple[str, ...] = get_args(_Format)


class VolQuote(Frozen):
    instrument: Annotated[_Instrument, one_of("instrument", _Instrument, {"swaption": "payer_swaption"})]
    currency: Currency = "ZAR"
    tenor: TenorText
    """The forward period or expiry, and the length after it."""
    strike: Strike = "ATM"
    format: _Format
    value: float
    decay: Decay | None = None
    csa: Collateral | None = None

    @property
    def family(self) -> Family:
        return "swaption" if "swaption" in self.instrument else "cap"

    @property
    def strike_text(self) -> str:
        return self.strike if isinstance(self.strike, str) else f"{self.strike * 100:g}%"

    def __str__(self) -> str:
        return f"{self.currency} {self.instrument} {self.tenor} at {self.strike_text}"
