"""Floating rate notes on ZARONIA or Jibar."""

from zaronia_ql.products.notes.build import build
from zaronia_ql.products.notes.terms import QUOTES, FloatingRateNote
from zaronia_ql.products.notes.value import Notes
from zaronia_ql.products.protocol import Product

PRODUCT = Product(
    terms=FloatingRateNote,
    pricer=Notes,
    build=build,
    follows_quotes=False,
    synonyms=dict.fromkeys(("floating_rate_note", "floater"), "frn"),
    columns={"market_spread": "spread", "all_in_price": "price", "clean_price": "price", "floor_rate": "rate"},
    idle_elsewhere=QUOTES,
    rate_is_spread=True,
)
