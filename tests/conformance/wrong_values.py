"""Wrong values for the fields that have no neighbours of their own: calendars, periods, names and unset fields."""

from datetime import date
from typing import get_args

from zaronia_ql.conventions.vocabulary import Centre

_CENTRES = get_args(Centre)
_UNSET = {
    "premium_cutoff": ["11:00", {"premium_cutoff": "11:00", "late_premium_lag": 4}],
    "late_premium_lag": [4, {"premium_cutoff": "11:00", "late_premium_lag": 4}],
    "wedge_premium_lag": [0, 2],
    "exercise_opens": ["09:00"],
    "short_up_to": ["1Y"],
    "long_from": ["2Y"],
    "fallback_spread": ["0.15%"],
    "cessation_date": [date(2026, 12, 30), date(2027, 1, 4)],
    "fixed_accrual_period": ["2M"],
    "payment_lag": [3],
    "fixed_payment_lag": [3],
    "rounding_unit": [1e6],
    "daily_rate_decimals": [6],
    "floor": ["7.1%"],
    "policy_lag": [1],
    "fixing_lag": [1],
    "end_of_month": [True],
}
_NAMES = {
    "underlying": ["ZAR-OIS", "USD-OIS", "GBP-OIS", "AUD-OIS", "AUD-SWAP-3M", "AUD-SWAP-6M", "JIBAR-SWAP"],
    "long_underlying": ["AUD-OIS", "AUD-SWAP-3M", "JIBAR-SWAP"],
    "tenor": ["1M", "3M", "6M", "9M", "12M"],
    "short_up_to": ["2Y", "4Y"],
    "long_from": ["3Y", "5Y"],
    "spot_start_period": ["0M", "1M", "3M", "6M"],
}


def _calendars(table, field):
    """Each centre alone, one centre fewer, and one more. An unset calendar is the table's `calendar`."""
    own = (getattr(table, field) or table.calendar).split("+")
    fewer = [[each for each in own if each != left_out] for left_out in own]
    more = [*own, "ZAJO" if "GBLO" in own else "GBLO"]
    return sorted(
        {"+".join(each) for each in (*([centre] for centre in _CENTRES), *fewer, more) if each and each != own}
    )


def _periods_and_indexes(table):
    """A term rate must be of its period's length, so the two change together."""
    family = table.index.rstrip("0123456789M")
    return [{"accrual_period": period, "index": family + period} for period in ("1M", "3M", "6M", "12M")]


def _other_fallback(folder):
    path = folder / "fallback.toml"
    path.write_text('[OTHER]\nbased_on = "JIBAR-FALLBACK"\nspread_3m = "0.15%"')
    return str(path)


def others(table, field, folder):
    """`folder` takes a table that a field can name only as a file."""
    if field == "fallback":
        return [_other_fallback(folder)]
    value = getattr(table, field)
    unset = [] if value is None else [None]  # where the field is required, no such table can be made
    if field.endswith("calendar"):
        return _calendars(table, field) + unset
    if field in ("accrual_period", "index") and hasattr(table, "forward_convention"):
        return _periods_and_indexes(table)
    if field == "fixed_payment_lag" and table.pays_in_advance:
        return [{field: 1, "settlement_style": "in_arrears"}]
    if field in ("fixed_accrual_period", "fixed_day_count") and table.pays_in_advance:
        return [{field: "1M" if "period" in field else "ACT/360", "settlement_style": "in_arrears"}]
    if field == "accrual_period":
        return ["1M", "3M", "6M", "1Y"]
    if field == "observation_shift" and table.lookback:
        return [table.lookback]
    if field == "payment_lag" and getattr(table, "pays_in_advance", False):
        return [{"payment_lag": 1, "settlement_style": "in_arrears"}]
    if value is None and field in _UNSET:
        return _UNSET[field]
    return _NAMES.get(field, []) + unset
