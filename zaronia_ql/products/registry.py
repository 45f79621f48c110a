"""The one list of products."""

from typing import Any

from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products import americans, bbsw, bermudans, bond_options, caps, ccbs, jibar, notes, ois, swaptions
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer, Product
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import choose, key

PRODUCTS: dict[str, Product[Any]] = {
    name: folder.PRODUCT
    for folder in (ois, ccbs, caps, swaptions, bermudans, bond_options, jibar, notes, bbsw)
    for name in folder.PRODUCT.names
}
"""By each name that a trades file can give."""
_VARIANTS = (americans.PRODUCT, swaptions.ON_JIBAR)


def idle_terms() -> set[str]:
    return {name for product in PRODUCTS.values() for name in product.idle_elsewhere}


def product_name(text: object) -> str:
    if isinstance(text, str) and text in PRODUCTS:
        return text
    synonyms = {key(other): name for product in PRODUCTS.values() for other, name in product.synonyms.items()}
    return synonyms.get(key(text)) or choose("product", text, PRODUCTS)


def product_of(trade: AnyTrade) -> Product[Any]:
    return next((each for each in _VARIANTS if each.covers and each.covers(trade)), PRODUCTS[trade.product])


def pricer_of(
    batch: Batch[Any], market: Snapshot, problems: Problems, *, paid_after: int | None = None, by_leg: bool = False
) -> Pricer[Any]:
    pricer: Pricer[Any] = product_of(batch.trade).pricer(batch, market, problems, paid_after, by_leg)
    return pricer
