"""Times of day as people write them."""

import re
from datetime import datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from zaronia_ql.values.numbers import clean

_TIME = re.compile(
    r"(?<![^t ,])(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|sast|[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_OFFSETS = {"z": "+00", "utc": "+00", "sast": "+02"}


def _zone(text: str) -> timezone:
    offset = _OFFSETS.get(text, text).replace(":", "")
    ahead = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
    return timezone(-ahead if offset[0] == "-" else ahead)


def split_time(text: str) -> tuple[str, time] | None:
    """What stands before a time of day, and that time: `07:30`, `7h30`, `7:30 PM` or `2026-05-28T09:30Z`.

    None if the text does not end in one.
    """
    match = _TIME.search(clean(text))
    if not match:
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"].lower() == "pm")
    microsecond = int((match["fraction"] or "")[:6].ljust(6, "0"))
    try:
        clock = time(hour, minute, second, microsecond, _zone(match["zone"].lower()) if match["zone"] else None)
    except ValueError:
        return None
    return match.string[: match.start()].rstrip("Tt ,"), clock


def on_clock(moment: datetime, zone: str) -> datetime:
    """A moment as the clocks of `zone` show it. One that names no zone is taken to be there already."""
    return moment.astimezone(ZoneInfo(zone)).replace(tzinfo=None) if moment.tzinfo else moment
