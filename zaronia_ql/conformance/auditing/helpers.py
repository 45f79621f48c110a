"""Checks a rate helper that reveals only its two dates, as those of deposits, FRAs and FX swaps do."""

from datetime import date

import numpy as np
import QuantLib as ql

from zaronia_ql.conformance.auditing.dates import LegDates
from zaronia_ql.conformance.auditing.findings import Findings
from zaronia_ql.conformance.auditing.objects import ONE_PERIOD, Leg
from zaronia_ql.conformance.auditing.starts import check_start
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import serial
from zaronia_ql.values.errors import InputError


def check_bare_helper(helper: ql.RateHelper, table: Convention | None, traded: date, holidays: Holidays) -> Findings:
    if not isinstance(table, DateRules):
        raise InputError(
            "this helper reveals no index: name its table, as in convention='JIBAR-FRA' or 'USDZAR-FX-SWAP'"
        )
    found, (start, end) = Findings(table, "helper", holidays), (helper.earliestDate(), helper.maturityDate())
    days = np.array([[start.serialNumber()], [end.serialNumber()], [end.serialNumber()]])
    dated = LegDates(found, table, Leg([], []), "floating", days, serial(traded), True, {"accrual_period": ONE_PERIOD})
    dated.check_periods(check_start(found, table, dated.rolling, serial(traded), days.item(0)))
    found.revealed -= {"accrual_period"}
    return found
