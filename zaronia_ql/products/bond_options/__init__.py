"""Options on Australian government bonds."""

from zaronia_ql.products.bond_options.build import build
from zaronia_ql.products.bond_options.confirm import confirm
from zaronia_ql.products.bond_options.terms import BondOption
from zaronia_ql.products.bond_options.value import BondOptionPricer
from zaronia_ql.products.protocol import Product

PRODUCT = Product(
    terms=BondOption,
    pricer=BondOptionPricer,
    build=build,
    follows_quotes=False,
    columns={"coupon": "rate", "bond_yield": "rate", "repo_rate": "rate", "premium_per_million": "amount"},
    confirm=confirm,
)
