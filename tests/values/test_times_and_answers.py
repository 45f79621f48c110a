"""The times of day and the answers that the SARB's and the JSE's files share."""

import pytest

from zaronia_ql.values.answers import yes_or_no
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.times import split_time


@pytest.mark.parametrize(
    ("text", "before", "clock"),
    [
        ("7h30", "", "07:30:00"),
        ("12:05 AM", "", "00:05:00"),
        ("T7:30pm", "", "19:30:00"),
        ("2026-05-28T09:30Z", "2026-05-28", "09:30:00+00:00"),
        ("28 May 2026, 09:30:01,25 SAST", "28 May 2026", "09:30:01.250000+02:00"),
        ("46170 09:30:00.123456789-0330", "46170", "09:30:00.123456-03:30"),
    ],
)
def test_a_time_is_split_from_the_date_before_it(text, before, clock):
    day, time = split_time(text)
    assert (day, time.isoformat()) == (before, clock)


@pytest.mark.parametrize("text", ["2026-05-28", "25:00", "09:61", "109:30", "09:30+24:00", "09:30 or so"])
def test_other_text_has_no_time(text):
    assert split_time(text) is None


def test_answers_in_english_afrikaans_and_code():
    assert all(map(yes_or_no, ["Yes", "y", "TRUE", "1", "Ja."]))
    assert not any(map(yes_or_no, ["No", "n", "FALSE", "0", "nee"]))
    with pytest.raises(InputError, match="'perhaps' is neither yes nor no"):
        yes_or_no("perhaps")
    with pytest.raises(InputError, match="unknown tradable 'yse'"):
        yes_or_no("yse", "tradable")
