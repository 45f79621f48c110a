"""The AOFM's pricing formulae for Treasury Bonds, with none of the library's code. Prices are per 100."""

import math
from decimal import Decimal

from scipy.optimize import brentq

from tests.oracle import DAY, NSW, following, half_up, is_open, plus_months, step, years


def _coupon_dates(bond, settle):
    """The last one up to settlement, and all those after it."""
    days = [bond["bond_maturity"]]
    while days[0] > settle:
        days.insert(0, plus_months(bond["bond_maturity"], -6 * len(days)))
    return days


def _coupons_due(bond, settle):
    """The seven days before a coupon are ex-interest, and so is all that follows the register's last open day."""
    days = _coupon_dates(bond, settle)[1:]
    record = days[0] - 8 * DAY
    return days if settle <= (record if is_open(record, NSW) else step(record, -1, NSW)) else days[1:]


def price(bond, settle, rate):
    coupon, due = 100 * bond["coupon"] / 2, _coupons_due(bond, settle)
    if len(due) <= 1:
        return (100 + coupon * len(due)) / (1 + rate * years(settle, following(bond["bond_maturity"], NSW)))
    last, *coming = _coupon_dates(bond, settle)
    v, later = 1 / (1 + rate / 2), len(coming) - 1
    annuity = (1 - v**later) / (rate / 2)
    to_next = (coming[0] - settle).days / (coming[0] - last).days
    return v**to_next * (coupon * ((coming[0] in due) + annuity) + 100 * v**later)


def amount(bond, settle, rate):
    """On a price of three decimals, except near maturity."""
    gross = Decimal(price(bond, settle, rate))
    gross = half_up(gross, 3) if len(_coupons_due(bond, settle)) > 1 else gross
    return half_up(gross * Decimal(str(bond["notional"])) / 100, 2)


def forward(option, spot, delivery, carry):
    """The forward price at a continuous rate of carry, the strike's price, and the forward modified duration."""
    received = [day for day in _coupons_due(option, spot) if day not in _coupons_due(option, delivery)]
    carried = price(option, spot, option["bond_yield"]) * math.exp(carry * years(spot, delivery))
    carried -= sum(50 * option["coupon"] * math.exp(carry * years(following(day, NSW), delivery)) for day in received)
    rate, h = brentq(lambda each: price(option, delivery, each) - carried, 0.001, 0.2), 1e-6
    slope = (price(option, delivery, rate - h) - price(option, delivery, rate + h)) / (2 * h)
    return carried, price(option, delivery, option["rate"]), slope / carried
