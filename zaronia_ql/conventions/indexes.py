"""Finds an index's table."""

from functools import cache, lru_cache

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.conventions.registry import published
from zaronia_ql.values.errors import InputError, key, unknown
from zaronia_ql.values.words import words


@lru_cache(maxsize=64)
def index_convention(name: str) -> IndexConvention:
    """An index's table."""
    for each in indexes():
        if each.name == index_name(name):
            return each
    if family := words("index family").get(key(name)):
        raise InputError(f"{name} does not say which tenor: write it as {family}3M or {name} 3M")
    raise unknown("index", name, (each.name for each in indexes()))


@cache
def currency_index(currency: str) -> IndexConvention:
    """A currency's overnight index. An unknown currency gets the rand's."""
    return next(
        (each for each in indexes() if each.currency == currency and not each.tenor), index_convention("ZARONIA")
    )


def check_index_currency(index: str, currency: str) -> None:
    if (own := index_convention(index).currency) != currency:
        raise InputError(f"{index} is an index for {own}, and the trade is in {currency}: set its currency to {own}")


@cache
def indexes() -> tuple[IndexConvention, ...]:
    return tuple(each for each in published() if isinstance(each, IndexConvention))
