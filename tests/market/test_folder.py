import pytest

import zaronia_ql as zq

QUOTES = "instrument,tenor,quote\nzaronia_ois,1Y,7.1\n"


def test_a_history_of_quotes_and_added_holidays(write, tmp_path):
    write("Quotes.CSV", "date,instrument,tenor,quote\n2026-05-26,zaronia_ois,1Y,7\n2026-05-27,ZARONIA OIS,1y,7.1\n")
    write("holidays.csv", "calendar,date,reason\nZAJO,2027-05-27,illustrative\n")
    write("~$Quotes.xlsx", "a spreadsheet's lock file")
    market = zq.Market.load(tmp_path, "2026-05-27")
    node = market.nodes().iloc[0]
    assert (node.quote, str(node.end.date()), market.illustrative) == (0.071, "2027-05-28", False)
    assert zq.Market.from_json(market.to_json()).nodes().equals(market.nodes())


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "holds no quotes"),
        ({"quotes.csv": QUOTES, "quotes.txt": QUOTES}, "keep one"),
        ({"quotes.csv": QUOTES, "holidyas.csv": ""}, "misspelt holidays.csv"),
        ({"quotes.csv": QUOTES, "fixings/rates.csv": "date,rate\n2026-05-26,7\n"}, "name it after its index"),
        (
            {"quotes.csv": QUOTES, "curves.csv": "curve,date,df\nZARONIA,2027-05-27,0.93"},
            "both quotes and a given curve",
        ),
        ({"curves.csv": "curve,date,df\nZARONIA,2026-05-26,1\nZARONIA,2027-05-27,0.93"}, "is of 2026-05-26"),
        ({"curves.csv": "curve,date,df\nZARONIA,2027-05-27,93"}, "not a discount factor"),
        ({"curves.csv": "curve,date,df\nZARONIA,2027-05-27,0.07"}, "implies a rate of 266%"),
        ({"curves.csv": "curve,date,df,format_version\nZARONIA,2027-05-27,0.93,2"}, "upgrade"),
        ({"quotes.csv": QUOTES.replace("zaronia", "sofr")}, "no ZARONIA curve: add zaronia_ois quotes"),
    ],
)
def test_unusable_folders(write, tmp_path, files, message):
    for name, text in files.items():
        write(name, text)
    with pytest.raises(zq.InputError, match=message):
        zq.Market.load(tmp_path, "2026-05-27").curve()


def test_the_example_says_that_it_is_illustrative():
    assert repr(zq.Market.example()).startswith("<Illustrative market on 2026-05-27")


def test_saved_discount_factors_hold_only_on_their_own_date(write):
    market = zq.Market("2026-05-27", curves=write("c.csv", "curve,date,discount_factor\nZARONIA,2027-05-27,0.93\n"))
    later = market.to_json().replace('"as_of":"2026-05-27"', '"as_of":"2026-08-27"')
    with pytest.raises(zq.InputError, match="ZARONIA curve is of 2026-05-27, and the as-of date is 2026-08-27"):
        zq.Market.from_json(later)
