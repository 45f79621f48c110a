"""Swaps against BBSW, as AFMA's swaptions deliver them."""

from zaronia_ql.products.bbsw.terms import BBSWSwap
from zaronia_ql.products.protocol import Product
from zaronia_ql.products.swaps.build import build_of_coupons
from zaronia_ql.products.swaps.value import SwapPricer

PRODUCT = Product(terms=BBSWSwap, pricer=SwapPricer, build=build_of_coupons)
