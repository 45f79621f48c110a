"""Triggers, pooling, the substitute rate and its end."""

from datetime import date
from fractions import Fraction as F

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.reference_rates.deals import (
    DAY,
    deal,
    decimal,
    due,
    flat,
    frame,
    on,
    open_days,
    published,
    spread_over_banks,
    trimmed_mean,
)

KINDS = {
    "ZARONIA": {},
    "ZARIBOR": {},
    "ZASFR": {"collateral": "government"},
    "TERM-FINANCIAL": {"maturity_date": due(DAY, "1W")},
    "TERM-NON-FINANCIAL": {"maturity_date": due(DAY, "1W"), "counterparty_type": "public_sector"},
}
CENT = F(1, 10**8)
BEFORE = [("6.5", 100), ("6.6", 200), ("6.7", 300), ("6.8", 150)]
THIN = [("7.0", 100), ("6.9", 70)]


def moved(pairs, change):
    return [(F(rate) + F(change), millions) for rate, millions in pairs]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize(
    ("millions", "overnight", "term"),
    [
        ([100] * 4, "normal", "normal"),
        ([100] * 3, "contingency", "normal"),
        ([100] * 2, "contingency", "contingency"),
        ([600 - CENT, 100, 100, 100], "normal", "normal"),
        ([600, 100, 100, 100], "normal", "contingency"),
        ([600 + CENT, 100, 100, 100], "contingency", "contingency"),
        ([100, 100, 19, 19], "contingency", "contingency"),
    ],
)
def test_both_sides_of_each_trigger(name, millions, overnight, term):
    deals = spread_over_banks([("7", size) for size in millions], **KINDS[name])
    method = zq.benchmark(frame(deals), name, errors="collect").rates["method"][0]
    assert method == (term if name.startswith("TERM") else overnight)


def test_a_bank_is_one_however_it_is_spelt_and_its_deals_add_up():
    deals = [
        deal(bank=name, millions=size)
        for name, size in [("Absa", 400), ("ABSA ", 400), *zip("BCD", [100] * 3, strict=True)]
    ]
    row = zq.benchmark(frame(deals), errors="collect").rates.iloc[0]
    assert (row["banks"], row["note"]) == (4, "Absa has 72.73% of the volume")


def test_pooling_moves_the_previous_day_by_the_repo_change():
    deals = frame(spread_over_banks(BEFORE), spread_over_banks(THIN, on(1)))
    result = zq.benchmark(deals, repo={"2026-01-01": "6.75%", on(1): "7%", on(2): "8%"})
    # Of 920, 92 go at each end: 92 of the 100 at 6.75, and 92 of the 150 at 7.05.
    mean = (F("6.75") * 8 + F("6.85") * 200 + F("6.9") * 70 + F("6.95") * 300 + 7 * 100 + F("7.05") * 58) / 736
    row = result.rates.iloc[1]
    assert row[["unrounded_rate", "rate", "volume"]].tolist() == [decimal(mean), published(mean), 920e6]
    assert row[["method", "fallback", "banks"]].tolist() == ["contingency", "pooling", 2]
    used = result.contributions.query("date != trade_date")
    assert (used["row"].tolist(), used["rate"].tolist()) == ([1, 2, 3, 4], [0.0675, 0.0685, 0.0695, 0.0705])
    assert used["kept"].tolist() == [8 / 100, 1, 1, 58 / 150]
    assert result.audit["kept"][0] == 25 / 100  # on its own day


@pytest.mark.parametrize(("reading", "earlier"), [("own", THIN), ("pool", THIN + BEFORE)])
def test_a_second_thin_day(reading, earlier):
    deals = frame(spread_over_banks(BEFORE), spread_over_banks(THIN, on(1)), [deal("7.3", 50, day=on(2))])
    rules = zq.convention("ZARONIA-BENCHMARK", previous_day=reading)
    rates = zq.benchmark(deals, rules, repo={DAY: "7%", on(2): "6.5%"}).rates
    assert rates["unrounded_rate"][2] == decimal(trimmed_mean([("7.3", 50), *moved(earlier, "-0.5")]))


def test_days_without_transactions_carry_the_last_ones_and_then_take_the_substitute():
    repo = {DAY: "7%", on(2): "7.25%", on(7): "7.5%"}
    deals = frame(spread_over_banks(BEFORE), flat("7.1", on(8)), flat("7.2", on(9), 3))
    with pytest.warns(zq.DataWarning, match=f"no transactions on {on(1)} or 6 later"):
        result = zq.benchmark(deals, repo=repo, spread="-13.45bp")
    first = trimmed_mean(BEFORE)
    expected = [first] * 2 + [first + F("0.25")] * 4 + ["7.1155", "7.3655", "7.1"]
    assert result.rates["rate"].tolist()[:9] == list(map(published, expected))
    fallbacks = ["", *["pooling"] * 5, "substitute", "substitute", "", "pooling"]
    assert result.rates["fallback"].fillna("").tolist() == fallbacks
    assert result.rates.loc[6, ["volume", "p10", "p90"]].isna().all()


def test_the_substitute_ends_after_three_months():
    options = {"repo": "7%", "spread": "-10bp", "contingency": open_days(on(1), date(2026, 5, 19))}
    with pytest.warns(zq.DataWarning, match="one repo rate was given, so the MPC is taken to have held on 2026-03-26"):
        rates = zq.benchmark(frame(flat()), errors="collect", **options).rates.set_index("date")
    assert rates.query("fallback == 'substitute'").index[[0, -1]].date.tolist() == [on(6), date(2026, 5, 15)]
    assert (on(6), rates["rate"]["2026-05-15"]) == (date(2026, 2, 18), 0.069)
    assert rates["rate"]["2026-05-18":].isna().tolist() == [True, True]
    with pytest.raises(zq.InputError, match=r"2026-05-18 ON: .* applied since 2026-02-18, and may not run beyond 3M"):
        zq.benchmark(frame(flat()), **options)


def test_history_shows_how_long_contingency_has_run():
    deals = frame(*(flat("7", on(n), 3) for n in range(3)))
    history = pd.DataFrame({"date": map(on, range(-4, 0)), "rate": 0.07, "method": ["Normal", *["Contingency"] * 3]})
    result = zq.benchmark(deals, repo="7%", spread="5bp", history=history, start=on(1))
    assert result.rates["fallback"].tolist() == ["pooling", "substitute"]
    assert result.audit["fate"].tolist()[-3:] == ["not used"] * 3
    with pytest.warns(zq.DataWarning, match=f"counted from {DAY}"):
        assert zq.benchmark(deals, repo="7%", start=on(1)).rates["fallback"].tolist() == ["pooling"] * 2


def test_each_missing_input_is_named():
    with pytest.raises(zq.InputError, match=f"pooling needs the transactions of {on(-1)}"):
        zq.benchmark(frame(flat(banks=3)), repo="7%")
    with pytest.raises(zq.InputError, match=f"pooling needs the repo rate on {DAY} and {on(1)}"):
        zq.benchmark(frame(flat()), repo={on(1): "7%"}, end=on(1))
    with pytest.raises(zq.InputError, match=r"substitute needs its long-term spread over repo \(--spread\)"):
        zq.benchmark(frame(flat()), repo="7%", end=on(6))
    with pytest.raises(zq.InputError, match=f"substitute needs the repo rate on {on(6)}"):
        zq.benchmark(frame(flat()), spread="5bp", end=on(6))
    with pytest.raises(zq.InputError, match=r"no eligible transactions \(excluded: 4 by min_amount\)"):
        zq.benchmark(frame(flat(amount=100)))


def test_without_repo_rates_only_days_between_meetings_are_pooled():
    with pytest.warns(zq.DataWarning, match="no repo rate was given"):
        assert zq.benchmark(frame(flat()), contingency=on(1)).rates["rate"][1] == 0.07
    for day, end in [(date(2026, 5, 28), "2026-05-29"), (date(2020, 4, 14), "2020-04-15")]:
        with pytest.raises(zq.InputError, match="pooling needs the repo rate"):
            zq.benchmark(frame(flat(day=day)), end=end)


def test_repo_rates_that_stop_before_a_meeting_are_reported():
    with pytest.warns(zq.DataWarning, match="taken to have held on 2026-05-28"):
        zq.benchmark(frame(flat(day=date(2026, 5, 28))), repo={"2025-11-21": "6.75%"}, contingency="2026-05-29")


def test_beyond_the_known_meetings_the_repo_rates_must_run_to_the_day():
    deals, day = frame(flat(day=date(2027, 2, 1))), "2027-02-02"
    with pytest.warns(zq.DataWarning, match="we know no MPC date after 2026-11-19, .* a row for the last day"):
        zq.benchmark(deals, repo={"2026-12-01": "7%"}, contingency=day)
    assert zq.benchmark(deals, repo={"2026-12-01": "7%", day: "7%"}, contingency=day).rates["rate"][1] == 0.07


def test_a_repo_change_dated_by_its_announcement_is_reported():
    repo = {"2025-11-21": "6.75%", "2026-05-28": "7%"}
    with pytest.warns(zq.DataWarning, match="changes on 2026-05-28, when the MPC met"):
        zq.benchmark(frame(flat(day=date(2026, 5, 28))), repo=repo, contingency="2026-05-29")


def test_the_substitute_reports_a_repo_change_dated_by_its_announcement():
    repo, outage = {"2025-11-21": "6.75%", "2026-05-28": "7%"}, open_days(date(2026, 5, 21), date(2026, 5, 28))
    with pytest.warns(zq.DataWarning, match="changes on 2026-05-28, when the MPC met"):
        zq.benchmark(frame(flat(day=date(2026, 5, 20))), repo=repo, spread="5bp", contingency=outage)


def test_one_repo_rate_across_a_meeting_is_reported():
    """The MPC raised the repo rate by 25bp on 2026-05-28, which one rate cannot show."""
    deals = frame(flat(day=date(2026, 5, 28)))
    with pytest.warns(zq.DataWarning, match="one repo rate was given, so the MPC is taken to have held on 2026-05-28"):
        assert zq.benchmark(deals, repo="7%", contingency="2026-05-29").rates["rate"][1] == 0.07
    assert (
        zq.benchmark(deals, repo={DAY: "6.75%", "2026-05-29": "7%"}, contingency="2026-05-29").rates["rate"][1]
        == 0.0725
    )
    assert (
        zq.benchmark(frame(flat(day=date(2026, 5, 27))), repo="6.75%", contingency="2026-05-28").rates["rate"][1]
        == 0.07
    )


def test_a_thin_first_day_has_no_rate_and_names_its_own_mean():
    deals = frame(spread_over_banks([("6.5", 100), ("6.7", 100), ("7.0", 200)]))
    # Of 400, 40 go at each end: (6.5 x 60 + 6.7 x 100 + 7 x 160) / 320 = 6.8125.
    row = zq.benchmark(deals, errors="collect").rates.iloc[0]
    assert pd.isna(row["rate"])
    assert row["error"].endswith("The day's own trimmed mean, 6.813%, is not the benchmark")
    untriggered = zq.convention("ZARONIA-BENCHMARK", min_banks=1, max_bank_share="1")
    assert zq.benchmark(deals.assign(bank="A"), untriggered).rates["rate"][0] == 0.06813
