"""European swaptions, their straddles, and wedges."""

from dataclasses import replace

from zaronia_ql.products.protocol import Product
from zaronia_ql.products.swaptions.build import build
from zaronia_ql.products.swaptions.confirm import confirm, confirmed_as
from zaronia_ql.products.swaptions.terms import SYNONYMS, Swaption
from zaronia_ql.products.swaptions.value import Swaptions

PRODUCT = Product(
    terms=Swaption,
    pricer=Swaptions,
    build=build,
    expires_at_start=True,
    synonyms=SYNONYMS,
    columns={"expiry_rate": "rates", "settlement_amount": "amount", "fallback_threshold": "spread"},
    sample_tenor="1Y1Y",
    confirm=confirm,
    confirmed_as=confirmed_as,
)
ON_JIBAR = replace(
    PRODUCT, follows_quotes=False, covers=lambda trade: isinstance(trade, Swaption) and trade.is_on_jibar
)
"""Its QuantLib swap holds today's forward rates."""
