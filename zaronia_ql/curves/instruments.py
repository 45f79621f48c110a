"""The instruments that a quotes file can name, and the curves that they build."""

from typing import Annotated, Any, Literal, NamedTuple, get_args

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.conventions.registry import convention
from zaronia_ql.values.errors import InputError, choose
from zaronia_ql.values.fields import one_of

_Interpolation = Literal["log_linear", "monotone_cubic"]
Interpolation = Annotated[_Interpolation, one_of("interpolation", _Interpolation)]
INTERPOLATIONS = get_args(_Interpolation)
USD_CSA = "ZAR_USD_CSA"
JIBAR = "JIBAR3M"


class Instrument(NamedTuple):
    kind: Literal["rate", "basis", "spot", "points"]
    curve: str | None = None
    needs: tuple[str, ...] = ()
    """The other curves that its value depends on."""

    @property
    def moves(self) -> str:
        """The curve that a change in its quote moves. Spot counts as the USD-CSA curve's."""
        return self.curve or USD_CSA

    @property
    def benchmark(self) -> IndexConvention:
        """The index whose market it trades in. The USDZAR instruments follow Johannesburg's."""
        return index_convention(str(self.curve) if self.kind == "rate" else "ZARONIA")

    @property
    def rules(self) -> Any:
        """The convention of the standard swap on its curve."""
        return convention((self.benchmark.swap or "JIBAR-SWAP") if self.kind == "rate" else "USDZAR-CCBS")


INSTRUMENTS = {
    "zaronia_ois": Instrument("rate", "ZARONIA"),
    "sofr_ois": Instrument("rate", "SOFR"),
    "sonia_ois": Instrument("rate", "SONIA"),
    "aonia_ois": Instrument("rate", "AONIA"),
    "bbsw3m_swap": Instrument("rate", "BBSW3M", ("AONIA",)),
    "bbsw6m_swap": Instrument("rate", "BBSW6M", ("AONIA",)),
    "jibar_deposit": Instrument("rate", JIBAR),
    "jibar_fra": Instrument("rate", JIBAR),
    "jibar_swap": Instrument("rate", JIBAR, ("ZARONIA",)),
    "usdzar_spot": Instrument("spot"),
    "usdzar_fx_swap": Instrument("points", USD_CSA, ("SOFR",)),
    "usdzar_basis": Instrument("basis", USD_CSA, ("SOFR", "ZARONIA")),
}
_AUD_CSAS = {("AUD", csa): f"AUD_{csa}_CSA" for csa in ("USD", "EUR", "GBP", "JPY")}
"""No quotes build these: a user gives them."""
CURVES = (
    *dict.fromkeys(each.curve for each in INSTRUMENTS.values() if each.curve),
    "BBSW1M",
    "JIBAR1M",
    "JIBAR6M",
    "JIBAR9M",
    "JIBAR12M",
    *_AUD_CSAS.values(),
)
_DISCOUNTING = {
    ("ZAR", "ZAR"): "ZARONIA",
    ("ZAR", "USD"): USD_CSA,
    ("USD", "USD"): "SOFR",
    ("GBP", "GBP"): "SONIA",
    ("AUD", "AUD"): "AONIA",
    **_AUD_CSAS,
}
HOME_CURVES = {curve: _DISCOUNTING[own, own] for (own, csa), curve in _DISCOUNTING.items() if csa != own}
"""For each curve under foreign collateral, that of its own currency."""


def instrument_name(text: object) -> str:
    """An index stands for its instrument, where it has one alone."""
    if isinstance(text, str) and text in INSTRUMENTS:
        return text
    on_index = [name for name, each in INSTRUMENTS.items() if each.curve == (index_name(str(text)) or "")]
    return on_index[0] if len(on_index) == 1 else choose("instrument", text, INSTRUMENTS)


def curve_name(text: object) -> str:
    return choose("curve", index_name(str(text)) or text, CURVES)


def discount_curve(currency: str, csa: str | None) -> str:
    """The curve that discounts a currency under collateral in `csa`, which is its own if None."""
    if (currency, csa or currency) not in _DISCOUNTING:
        choices = " or ".join(collateral for own, collateral in _DISCOUNTING if own == currency)
        raise InputError(f"we have no curve for {currency} under a {csa} CSA: set csa to {choices}")
    return _DISCOUNTING[currency, csa or currency]
