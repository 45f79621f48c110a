"""Caplets, floorlets, caps, floors, collars and straddles."""

from typing import Annotated, ClassVar, Literal

from pydantic import model_validator

from zaronia_ql.conventions.afma import TermCapConvention
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.options import CapConvention, CapRules
from zaronia_ql.products.options.terms import Option
from zaronia_ql.products.terms import SpreadTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import SEVERAL, Rate, one_of
from zaronia_ql.values.strikes import Strike
from zaronia_ql.volatility.formulas import CALL, PUT

SYNONYMS = dict.fromkeys(("straddle", "cap_straddle", "cfs"), "cap_floor_straddle")
_Product = Literal["caplet", "floorlet", "cap", "floor", "collar", "cap_floor_straddle", "jibar_cap", "jibar_floor"]
_PARTS = {
    "caplet": ((CALL, 1),),
    "cap": ((CALL, 1),),
    "floorlet": ((PUT, 1),),
    "floor": ((PUT, 1),),
    "jibar_cap": ((CALL, 1),),
    "jibar_floor": ((PUT, 1),),
    "collar": ((CALL, 1), (PUT, -1)),
    "cap_floor_straddle": ((CALL, 1), (PUT, 1)),
}


class CapFloor(Option[CapConvention | TermCapConvention], SpreadTrade[CapConvention | TermCapConvention]):
    """Options on each period's floating rate. A long collar buys the cap at `rate` and sells the floor."""

    convention_model = CapRules
    numbers = (*Option.numbers, "spread")
    by_period: ClassVar[dict[str, str]] = SpreadTrade.by_period | {"floor_rate": "floor_rates"}

    product: Annotated[_Product, one_of("product", _Product, SYNONYMS)]
    floor_rate: Strike | None = None
    """A collar's lower strike."""
    floor_rates: Annotated[tuple[Rate, ...], SEVERAL] = ()
    """A collar's lower strike in each period. A list given as `floor_rate` does the same."""

    @model_validator(mode="after")
    def _collar(self) -> "CapFloor":
        if (self.product == "collar") != (self.floor_rate is not None):
            raise InputError("a collar, and only a collar, has a floor_rate beside its cap's rate")
        if self.product.startswith("jibar") and not isinstance(self.rules, JibarRules):
            raise InputError(f"{self.rules.name} is no convention for Jibar: use JIBAR-CAP, or one based on it")
        if self.product == "collar" and self.premium_bp is not None:
            raise InputError("a collar's premium determines no volatility: give a volatility, or agreed_premium")
        return self

    @property
    def buys_and_sells(self) -> bool:
        return self.product == "collar"

    @property
    def is_single(self) -> bool:
        return self.product in ("caplet", "floorlet")

    @property
    def parts(self) -> tuple[tuple[int, int], ...]:
        """Each option of a period: call or put, and bought or sold by the long side."""
        return _PARTS[self.product]

    @property
    def standard_convention(self) -> str:
        if self.product.startswith("jibar"):
            return "JIBAR-CAP"
        if self.currency not in (None, "ZAR"):
            return f"{self.currency}-CAP"
        return "ZAR-CAPLET" if self.is_single else "ZAR-FORWARD-CAP" if self.forward_period else "ZAR-CAP"
