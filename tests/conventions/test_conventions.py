import json
import pickle

import pytest

import zaronia_ql as zq
from zaronia_ql.conventions.registry import json_schema, published


@pytest.mark.parametrize("convention", published(), ids=lambda each: each.name)
def test_every_value_has_a_source_and_survives_json_and_pickle(convention):
    for feature in convention.features():
        source = convention.source(feature)
        if getattr(convention, feature) not in (None, ()):
            assert (source.paper and source.section) or source.reading not in ("", "not set"), feature
        assert type(convention).model_fields[feature].description, feature
    assert type(convention).model_validate_json(convention.model_dump_json()) == convention
    assert pickle.loads(pickle.dumps(convention)) == convention


def test_every_table_is_encoded():
    cited = {(source.paper[:9], source.table) for each in published() for _, source in each.sources}
    assert cited >= {("Practical", n) for n in "3459"} | {("Market co", n) for n in "123456"}


def test_table_5():
    ois = zq.convention("zar-zaronia-ois compound")
    assert (ois.name, ois.calendar, ois.spot_lag, ois.payment_lag, ois.acfr_decimals) == ("ZAR-OIS", "ZAJO", 0, 2, 6)
    assert (ois.source("payment_lag").table, ois.source("payment_lag").section) == ("5", "6.4, 7.4, 8.4")
    assert "ACT/365 Fixed" in str(ois)
    assert "Modified Following</td>" in ois._repr_html_()


def test_standard_tenors_and_strikes():
    assert len(zq.convention("ZAR-OIS").standard_tenors) == 12 + (11 + 13) + 14
    assert zq.convention("ZAR-CAPLET").standard_tenors[::9] == ("0M3M", "21M3M")
    assert len(zq.convention("ZAR-SWAPTION").standard_tenors) == 15 * 10
    grid = zq.convention("ZAR-SWAPTION").strike_grid(0.07123456)
    assert (len(grid), grid[0], grid[6], grid[7]) == (13, 0.031235, 0.071235, 0.076235)


def test_an_override_is_validated_and_leaves_the_original():
    changed = zq.convention("ZAR-OIS", payment_lag="0 bd")
    assert (changed.payment_lag, zq.convention("ZAR-OIS").payment_lag) == (0, 2)
    assert str(changed.source("payment_lag")) == "override of 2"
    with pytest.raises(zq.InputError, match="payment_lag"):
        changed.model_copy(update={"payment_lag": -1})
    with pytest.raises(zq.InputError, match="did you mean payment_lag"):
        changed.replace(paymnet_lag=1)
    with pytest.raises(ValueError, match="frozen"):
        changed.payment_lag = 1


def test_a_spot_start_in_weeks_is_not_taken_for_none():
    own = zq.convention("AUD-CAP", spot_start_period="2W")  # a stored one still opens
    cap = zq.CapFloor(product="cap", trade_date="2026-05-27", tenor="1Y", notional=1, rate=0.04, convention=own)
    with pytest.raises(zq.InputError, match="spot_start_period is 2W, not whole months"):
        zq.schedule(cap)


def test_a_users_own_toml(write):
    path = write(
        "desk.toml", '[NOTE]\nbased_on = "ZAR-OIS"\nlookback = 5\n[Q]\nbased_on = "NOTE"\naccrual_period = "3M"'
    )
    quarterly = zq.convention(f"{path}#Q")
    assert (quarterly.lookback, quarterly.accrual_period, quarterly.payment_lag) == (5, "3M", 2)
    assert quarterly.source("lookback").paper == "desk.toml"
    with pytest.raises(zq.InputError, match="name one"):
        zq.convention(path)


def test_a_row_may_be_the_same_as_another_tables(write):
    path = write("desk.toml", '[A]\nbased_on = "ZAR-OIS"\nday_count = { same_as = "USD-OIS.day_count" }')
    assert zq.convention(path).day_count == "ACT/360"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[A]\nbased_on = "ZAR-OIS"\nlookbak = 5', "did you mean lookback"),
        ("[A]\nlookback = 5", "based_on"),
        ('version = 2\n[A]\nbased_on = "ZAR-OIS"', "upgrade"),
        ("lookback = 5", "under a heading"),
        ('[A]\nbased_on = "ZAR-OIS"\nlookback = { same_as = "USD-OIS.lookbak" }', "did you mean lookback"),
        ("[A", "not valid TOML"),
        ('[A]\nbased_on = "ZAR-OIS"\ncalendar = "ZAJ0"', "did you mean ZAJO"),
    ],
)
def test_bad_toml(write, text, message):
    with pytest.raises(zq.InputError, match=message):
        zq.convention(write("desk.toml", text))


def test_json_schema():
    lag = json.loads(json.dumps(json_schema()))["$defs"]["OISConvention"]["properties"]["payment_lag"]
    assert (lag["type"], lag["minimum"]) == ("integer", 0)
