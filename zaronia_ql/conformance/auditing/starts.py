"""Checks when a trade starts, and when an option on it expires."""

import itertools
from datetime import date

import numpy as np
import QuantLib as ql

from zaronia_ql.conformance.auditing.findings import Findings, in_quantlib, mend
from zaronia_ql.conventions.afma import BermudanConvention
from zaronia_ql.conventions.options import SwaptionConvention
from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.schedules import Roll, Timing, roll, schedules
from zaronia_ql.dates.serials import Serials, add_months, from_serial, nearest_months

LONGEST_SPOT_LAG = 5
_LAGS = (2, 1, 0, *range(3, LONGEST_SPOT_LAG + 1))
"""QuantLib's usual one first."""
_STYLES = {ql.Exercise.European: "european", ql.Exercise.American: "american", ql.Exercise.Bermudan: "bermudan"}


def _forward_months(traded: int, day: int) -> int:
    return int(nearest_months(np.array(traded), np.array(day)))


def _spans(rolling: Roll, traded: int, months: int) -> tuple[int, int]:
    """The forward date and the effective date."""
    spans = schedules(Timing(*np.array([[traded, months, 0, 1, 0, 0, 0]]).T), rolling).spans
    return spans.forward_date.item(), spans.effective_date.item()


def _from_spot(rolling: Roll, traded: int, months: int) -> int:
    """As QuantLib counts: the spot lag first, and then the forward period."""
    calendar = rolling.calendar
    spot = calendar.advanced(calendar.adjusted(np.array([traded]), "Following"), rolling.spot_lag)
    return calendar.adjusted(add_months(spot, months), rolling.forward_rule).item()


def _month_end_mend(found: Findings, rolling: Roll, start: int) -> str:
    """From a month's last business day QuantLib and the table may roll apart, so a mend that leads there says how."""
    days = np.array([start])
    if not rolling.calendar.last_of_month(days).item():
        return ""
    return f", {mend('end_of_month', found.maker, rolling.at_month_end(days).item())}"


def check_start(found: Findings, table: DateRules, hers: Roll, traded: int, start: int) -> int:
    """Gives the start that the table has for such a trade. `hers` is the table's roll on her calendar."""
    months = _forward_months(traded, start)
    standard, on_her_days = (_spans(each, traded, months)[1] for each in (roll(table, found.holidays), hers))
    rolls = itertools.product(dict.fromkeys((hers.spot_lag, *_LAGS)), dict.fromkeys((hers.forward_rule, "Following")))
    for lag, rule in rolls:
        trial = hers._replace(spot_lag=lag, forward_rule=rule, default_forward_months=0)
        if start in (_spans(trial, traded, months)[1], _from_spot(trial, traded, months)):
            break
    else:
        found.notes.append(f"Its start on {from_serial(start)} is no whole months from spot, so is taken as agreed.")
        return start
    if lag > max(_LAGS[0], hers.spot_lag) and start == hers.calendar.adjusted(np.array([on_her_days + 7]), "Following"):
        found.notes.append(f"Its start on {from_serial(start)} is a week from spot, so is taken as agreed.")
        return start
    found.revealed |= {"spot_lag", "spot_calendar", "forward_convention", "spot_start_period"}
    day, terms = from_serial(standard), {"effective_date": from_serial(start)}
    with_it = _month_end_mend(found, hers, standard)
    how = mend("start", found.maker, day) + with_it
    if start == on_her_days:
        found.on_her_days |= terms
    elif hers.default_forward_months and not months:
        found.check("spot_start_period", "0M", mend=how, terms=terms)
    elif lag != hers.spot_lag:
        by_lag = mend("spot_lag", found.maker, table.spot_lag, start=in_quantlib(day)) + with_it
        found.check("spot_lag", lag, mend=by_lag, terms=terms)
        if by_lag != how:
            found.notes.append(f"If you give it a start in place of a lag, the mend is {how}.")
    elif rule != hers.forward_rule:
        row = "forward_convention" if hasattr(table, "forward_convention") else "business_day_convention"
        found.check(row, f"{rule} for the forward date", mend=how, terms=terms)
    else:
        found.check("spot_lag", f"{lag}, counted from an open day and before any forward period", mend=how, terms=terms)
    return standard


def _exercise(day: date) -> str:
    return f"ql.EuropeanExercise({in_quantlib(day)})"


def _standard_expiry(found: Findings, table: SwaptionConvention, traded: int | None, expiry: int) -> int:
    """Hers, unless a plain slip gives it."""
    calendar, home = (business_calendar(name, found.holidays) for name in (table.exercise_calendar, table.calendar))
    meant = np.array([expiry]) if traded is None else add_months(np.array([traded]), _forward_months(traded, expiry))
    if expiry not in [
        each.adjusted(meant, rule) for each in (calendar, home) for rule in (table.forward_rule, "Following")
    ]:
        meant = np.array([expiry])
    return calendar.adjusted(meant, table.forward_rule).item()


def check_expiry(
    found: Findings, table: SwaptionConvention, rolling: Roll, traded: int | None, expiry: int, start: int
) -> int:
    """Gives the start that the table has for such a swaption."""
    standard, counted = _standard_expiry(found, table, traded, expiry), rolling.spot_calendar

    def after(day: int) -> int:
        return counted.advanced(np.array([day]), table.spot_lag).item()

    found.revealed |= {"exercise_calendar", *(("expiry_convention",) if traded else ())}
    how = f"{_exercise(from_serial(standard))}, with {mend('start', found.maker, from_serial(after(standard)))}"
    moved = {"effective_date": from_serial(after(expiry)), "exercise_calendar": table.calendar}
    if not business_calendar(table.exercise_calendar, found.holidays).open[expiry]:
        found.check(
            "exercise_calendar",
            f"it expires on {from_serial(expiry)}, which is closed",
            table=table,
            mend=how,
            terms=moved,
        )
    elif expiry != standard:
        row = "expiry_convention" if hasattr(table, "expiry_convention") else "business_day_convention"
        found.check(row, f"an expiry on {from_serial(expiry)}", table=table, mend=how, terms=moved)
    lag = counted.counted(np.array(expiry), np.array(start)).item()
    how = mend("start", found.maker, from_serial(after(expiry)))
    found.check("spot_lag", lag, table=table, mend=how, terms={"effective_date": from_serial(start), "spot_lag": lag})
    return after(standard)


def check_notices(found: Findings, table: BermudanConvention, rolling: Roll, notices: Serials, starts: Serials) -> None:
    delivered = starts.take(starts.searchsorted(notices), mode="clip")
    lags = sorted(set(rolling.calendar.counted(notices, delivered).tolist()))
    how = f"ql.BermudanExercise on the days {table.notice_period} business days before each period's start"
    if len(lags) == 1:
        found.check("notice_period", lags[0], table=table, mend=how)
    else:
        found.check("notice_period", f"from {lags[0]} to {lags[-1]}", table=table, mend=how, terms=None)


def exercise_style(swaption: ql.Swaption | ql.NonstandardSwaption) -> str:
    return _STYLES[swaption.exercise().type()]


def check_rights(found: Findings, table: SwaptionConvention | BermudanConvention, swaption: ql.Option) -> None:
    how = f"ql.{table.exercise_style.title()}Exercise"
    found.check("exercise_style", exercise_style(swaption), table=table, mend=how, terms=None)
    if isinstance(swaption, ql.Swaption):
        in_cash = swaption.settlementType() == ql.Settlement.Cash
        if in_cash and swaption.settlementMethod() == ql.Settlement.ParYieldCurve:
            found.check("settlement", "cash, on the par yield", table=table, terms=None)
        else:
            found.check("settlement", "cash" if in_cash else "physical", table=table)


def exercise_days(swaption: ql.Option) -> Serials:
    return np.array([day.serialNumber() for day in swaption.exercise().dates()])
