"""American swaptions into a swap of fixed tenor. Once exercised or lapsed, they are valued as Europeans are."""

from zaronia_ql.products.americans.value import American
from zaronia_ql.products.protocol import Product
from zaronia_ql.products.swaptions.confirm import confirm
from zaronia_ql.products.swaptions.terms import Swaption


def _is_open_american(trade: object) -> bool:
    return isinstance(trade, Swaption) and trade.is_american and not trade.is_decided


PRODUCT = Product(terms=Swaption, pricer=American, confirm=confirm, covers=_is_open_american)
