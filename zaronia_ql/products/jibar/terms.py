"""Legacy swaps and forward rate agreements on Jibar."""

from typing import Literal

from zaronia_ql.conventions.jibar import JibarSwapConvention
from zaronia_ql.products.swaps.terms import Swap


class JibarSwap(Swap[JibarSwapConvention]):
    """A swap or FRA on Jibar. A period that fixes after cessation pays the fallback rate."""

    convention_model = JibarSwapConvention

    product: Literal["jibar_swap", "jibar_fra"] = "jibar_swap"

    @property
    def standard_convention(self) -> str:
        return "JIBAR-FRA" if self.product == "jibar_fra" else "JIBAR-SWAP"
