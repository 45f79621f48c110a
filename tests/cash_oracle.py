"""Notes and loans, worked day by day with none of the library's code. Periods are (start, end, payment)."""

from decimal import Decimal

from tests.oracle import DAY, acfr, half_up, is_open, step


def note_all_in(dates, rates, margin, spread, settlement, first_discount=None, ex_coupon=False):
    """Per unit of nominal, by the 2012 specification. `rates` are those of the periods that are still to be paid."""
    value, factor = 0, 1
    for at, ((start, end, _), rate) in enumerate(zip(dates, rates, strict=True)):
        discount = first_discount if at == 0 and first_discount is not None else rate
        factor /= 1 + (discount + spread) * (end - max(start, settlement)).days / 365
        value += (rate + margin) * (end - start).days / 365 * factor * (at > 0 or not ex_coupon)
    return value + factor


def loan_days(rates, start, end, owed, margin, *, floor=None, shift=False):
    """Each business day's (cumulative rate, daily rate, interest). `owed` has the principal from each date on."""

    class Floored:
        def __getitem__(self, day):
            return rates[day] if floor is None else max(rates[day], floor)

    rows, earned = [], 0
    for day in (start + DAY * n for n in range((end - start).days)):
        if is_open(day):
            following, lag = step(day, 1), {"shift" if shift else "lookback": 5}
            cumulative = half_up(acfr(Floored(), start, following, **lag), 6)
            before, earned = earned, cumulative * (following - start).days
            daily = (earned - before) / (following - day).days
            principal = Decimal(owed[max(each for each in owed if each <= day)])
            rows.append((cumulative, daily, principal * (daily + margin) * (following - day).days / 365))
    return rows
