"""Their flows come from the plain oracle, or from a trade with one planted fault. All figures are illustrative."""

import io
import random
from datetime import date, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from functools import cache
from itertools import pairwise

import pandas as pd
import pytest

import zaronia_ql as zq
from tests import oracle
from tests.properties import desk, draws

AS_OF = date(2026, 5, 27)
RATES = oracle.made_up_rates(date(2023, 1, 3), AS_OF)
ELECTION = date(2024, 5, 29)
CENT = Decimal("0.01")


@cache
def market():
    return zq.Market(AS_OF, quotes={"zaronia_ois": {"1Y": 0.07, "10Y": 0.08}}, fixings={"ZARONIA": RATES})


def swap(day="2023-03-15", tenor="3Y", **terms):
    return zq.OIS(**{"id": "A", "trade_date": day, "tenor": tenor, "notional": 1e8, "rate": "7%"} | terms)


def worked(
    trade,
    *,
    lag=2,
    closed=oracle.ZA,
    index_closed=oracle.ZA,
    rates=RATES,
    acfr_to=ROUND_HALF_UP,
    cents=ROUND_HALF_UP,
    **fixing,
):
    """A settled swap's net flows, by the oracle."""
    days, rows = oracle.backward(trade.trade_date, trade.parsed_tenor.length.months, 12, closed), []
    for start, end in pairwise(days):
        rate = oracle.acfr(rates, start, end, closed=index_closed, **fixing)
        rate = rate.quantize(Decimal("1e-6"), acfr_to) if acfr_to else rate
        size = Decimal(trade.notional) * (end - start).days
        fixed, floating = (size * each / 365 for each in (-Decimal(str(trade.rate)), rate))
        amounts = {"amount": (size * (rate - Decimal(str(trade.rate))) / 365).quantize(CENT, cents)}
        amounts |= {"fixed": oracle.half_up(fixed, 2), "floating": oracle.half_up(floating, 2), "rate": rate}
        dates = {"accrual_start": start, "accrual_end": end, "payment_date": oracle.step(end, lag, closed)}
        rows.append({"id": trade.id, **dates} | {name: float(each) for name, each in amounts.items()})
    return pd.DataFrame(rows)


def net(trade, **how):
    return worked(trade, **how).drop(columns=["fixed", "floating"])


def by_leg(trade, **how):
    rows = worked(trade, **how).drop(columns=["amount", "rate"])
    return rows.melt(list(rows.columns[:4]), var_name="leg", value_name="amount")


def causes(trades, theirs, **options):
    return set(zq.reconcile(trades, theirs, market(), **options)["cause"])


def test_flows_that_agree_give_no_row_and_a_break_gives_both_figures():
    assert zq.reconcile(swap(), net(swap()), market()).empty
    breaks = zq.reconcile(swap(), net(swap(), lag=0), market())
    assert list(breaks.columns[:7]) == ["id", "accrual_start", "field", "ours", "theirs", "difference", "cause"]
    assert breaks.iloc[0, :7].tolist() == [
        *("A", pd.Timestamp("2023-03-15"), "payment_date"),
        *(date(2024, 3, 19), date(2024, 3, 15), -4, "payment_lag=0"),
    ]
    assert len(breaks) == 3


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ({"lag": 1}, "payment_lag=1"),
        ({"acfr_to": None}, "rounding: ACFR not rounded"),
        ({"acfr_to": ROUND_DOWN}, "rounding: ACFR truncated"),
        ({"cents": ROUND_DOWN}, "rounding: amounts truncated"),
        ({"lookback": 5}, "lookback=5"),
        ({"shift": 2}, "observation_shift=2"),
        ({"lockout": 4}, "lockout=4"),
        ({"simple": True}, "averaging=simple"),
    ],
)
@pytest.mark.parametrize("columns", [[], ["rate"], ["accrual_start", "accrual_end", "rate"]])
def test_another_systems_habit_is_named(how, cause, columns):
    found = causes(swap(), net(swap(), **how).drop(columns=columns))
    assert found and all(cause in each.split(" or ") for each in found)


def test_a_tie_that_goes_to_the_even_cent():
    days = (oracle.following(date(2024, 1, 2) + timedelta(7 * n)) for n in range(40))
    book = [swap(day, "1M", id=str(day), notional=365 * 5000) for day in days]
    found = causes(book, pd.concat(net(each, cents=ROUND_HALF_EVEN) for each in book))
    assert found and all("rounding: amounts half to even" in each for each in found)


def test_legs_that_are_rounded_before_netting():
    book = [swap(oracle.following(date(2023, 3, day)), id=str(day)) for day in range(1, 12)]
    rows = pd.concat(map(worked, book))
    theirs = rows.assign(amount=rows["fixed"] + rows["floating"]).drop(columns=["fixed", "floating"])
    found = causes(book, theirs)
    assert found and all("rounding: each leg before netting" in each for each in found)


@pytest.mark.parametrize("day", ["2023-05-29", "2023-05-26"])
def test_a_holiday_that_they_lack(day):
    """On the first it ends a period. On the second it is in a payment's lag, and in the next period too."""
    lacking, trade = oracle.ZA - {ELECTION}, swap(day, "2Y")
    carried = RATES | {ELECTION: RATES[ELECTION - oracle.DAY]}
    (cause,) = causes(trade, net(trade, closed=lacking, index_closed=lacking, rates=carried))
    assert "their calendar lacks 2024-05-29" in cause.split(" or ")


def test_a_holiday_that_only_their_schedules_lack():
    book = [swap("2023-05-26", "2Y", id=str(size), notional=size) for size in (1e8, 3e9)]
    assert causes(book, pd.concat(net(each, closed=oracle.ZA - {ELECTION}) for each in book)) == {
        "their calendar lacks 2024-05-29"
    }


def test_a_holiday_that_we_lack():
    trade, closed = swap("2023-07-10", "2Y"), oracle.ZA | {date(2024, 7, 10)}
    assert causes(trade, net(trade, closed=closed, index_closed=closed)) == {"their calendar also closes 2024-07-10"}


def test_all_the_causes_that_fit_are_named():
    trade = swap("2024-03-28", "2M")
    assert causes(trade, net(trade, closed=oracle.ZA - {ELECTION})) == {
        "payment_lag=1 or their calendar lacks 2024-05-29"
    }


@pytest.mark.parametrize("columns", [[], ["rate"]])
def test_a_stale_fixing_is_among_the_days_named_and_each_of_those_gives_their_figure(columns):
    trade, day = swap("2024-02-01", "3M"), date(2024, 3, 5)

    def stale(on):
        return net(trade, rates=RATES | {on: RATES[oracle.step(on, -1)]})

    (cause,) = causes(trade, stale(day).drop(columns=columns))
    named = {date.fromisoformat(word) for word in cause.partition("a stale ZARONIA fixing on ")[2].split(" or ")}
    every = (on for on in RATES if date(2024, 2, 1) <= on < date(2024, 5, 2))
    assert named == {on for on in every if stale(on).equals(stale(day))} >= {day}


def test_the_opposite_sign_alone_and_with_another_fault():
    theirs = net(swap())
    assert causes(swap(), theirs.assign(amount=-theirs["amount"])) == {"the opposite sign"}
    theirs = net(swap(), lookback=2).drop(columns="rate")
    assert causes(swap(), theirs.assign(amount=-theirs["amount"])) == {"the opposite sign and lookback=2"}


def test_two_faults_each_get_their_own_breaks():
    breaks = zq.reconcile(swap(), net(swap(), lag=0, lookback=5), market())
    assert dict(zip(breaks["field"], breaks["cause"], strict=True)) == {
        "payment_date": "payment_lag=0",
        "rate": "lookback=5",
        "amount": "lookback=5",
    }


def test_what_no_change_reproduces_is_unexplained():
    theirs = net(swap())
    theirs.loc[1, "amount"] += 1234.56
    theirs.loc[2, "payment_date"] = theirs.loc[2, "accrual_end"]  # payment_lag=0 would move the others too
    breaks = zq.reconcile(swap(), theirs, market())
    assert breaks[["field", "cause"]].to_numpy().tolist() == [
        ["amount", "unexplained"],
        ["payment_date", "unexplained"],
    ]
    assert breaks["difference"][0] == 1234.56
    assert causes(swap(), theirs.drop(columns="payment_date"), tolerance="1,234.56") == set()


def test_periods_are_paired_though_their_dates_are_off_and_the_rest_are_missing_or_extra():
    theirs = net(swap())
    theirs.loc[0, ["accrual_start", "accrual_end", "payment_date"]] += timedelta(20)
    others = pd.DataFrame([theirs.iloc[2], theirs.iloc[2]]).assign(id=["A", "Z"])
    breaks = zq.reconcile([swap(), swap(id="B", tenor="1Y")], pd.concat([others, theirs.drop(index=1)]), market())
    assert breaks[["id", "field"]].to_numpy().tolist() == [
        *(["A", field] for field in ("accrual_start", "accrual_end", "payment_date", "missing period", "extra period")),
        ["B", "missing period"],
        ["Z", "extra period"],
    ]


def test_a_statement_of_some_days_misses_only_their_payments():
    theirs = net(swap()).iloc[[1]]
    assert len(zq.reconcile(swap(), theirs, market())) == 2
    assert causes(swap(), theirs, paid_from="2025-01-01", paid_to="2025-12-31") == set()


def wide(trade, **how):
    return worked(trade, **how).rename(columns={"fixed": "Fixed Amount", "floating": "Float Amount", "amount": "Net"})


def unsigned(trade, **how):
    rows = by_leg(trade, **how)
    return rows.assign(
        leg=rows["leg"].map({"fixed": "Pay Fixed", "floating": "Rec Float"}), amount=rows["amount"].abs()
    )


def unnamed(trade, **how):
    return by_leg(trade, **how).drop(columns="leg").sample(frac=1, random_state=1)


@pytest.mark.parametrize("form", [by_leg, wide, unsigned, unnamed, lambda *a, **k: wide(*a, **k).drop(columns="Net")])
def test_flows_by_leg_in_any_form(form):
    assert causes(swap(), form(swap())) == set()
    assert causes(swap(), form(swap(), lookback=5)) == {"lookback=5"}
    assert causes(swap(), form(swap(), lag=0)) == {"payment_lag=0"}


def test_one_cell_for_both_legs_is_one_break_and_a_leg_left_out_is_missing():
    assert len(zq.reconcile(swap(), wide(swap(), lag=0), market())) == 3
    breaks = zq.reconcile(swap(), by_leg(swap()).query("leg == 'floating'"), market())
    assert breaks[["field", "flow"]].to_numpy().tolist() == [["missing period", "ZAR fixed interest"]] * 3


def test_legs_that_we_pay_apart_are_netted_for_a_file_that_nets():
    trade = swap(accrual_period="6M", fixed_accrual_period="1Y")
    theirs = zq.cashflows(trade, market()).groupby(["id", "payment_date"], as_index=False)["amount"].sum()
    assert len(theirs) == 6 and causes(trade, theirs) == set()


def test_their_own_file(write):
    rows = net(swap(), lag=0)
    lines = [
        f"{r.id};{r.accrual_start:%d/%m/%Y};{r.accrual_end:%d/%m/%Y};{r.payment_date:%d/%m/%Y};"
        f"{r.rate * 100:.4f};{r.amount:.2f};ZAR;Paid"
        for r in rows.itertuples()
    ]
    text = "\r\n".join(
        ["Statement", "", "Deal ID;Period Start;Period End;Pay Date;Rate (%);Net Amount;Ccy;Status", *lines]
    )
    with pytest.warns(zq.DataWarning, match="not used: column 'Status'"):
        assert causes(swap(), write("theirs.csv", text.replace(".", ","))) == {"payment_lag=0"}


TWO_YEARS = swap(tenor="2Y")


def statement(**columns):
    return net(TWO_YEARS)[["id", "payment_date", "amount"]].assign(**columns)


def test_words_that_are_against_the_signs_are_never_passed_over():
    theirs = statement(direction="Pay", amount=[1, -1])
    with pytest.warns(zq.DataWarning, match="pay or receive is against the amount's sign for A"):
        zq.reconcile(TWO_YEARS, theirs, market())


def test_unsigned_legs_side_by_side_take_their_signs_from_the_fixed_legs_direction():
    legs = worked(TWO_YEARS)
    theirs = legs[["id", "payment_date"]].assign(fixed_amount=-legs["fixed"], floating_amount=legs["floating"])
    with pytest.warns(zq.DataWarning, match="takes its sign from the row's pay or receive"):
        assert zq.reconcile(TWO_YEARS, theirs.assign(direction="Pay fixed"), market()).empty


def test_a_change_that_only_unsettles_a_flow_is_no_cause():
    theirs = pd.DataFrame({"id": ["A"], "amount": [999_999.99]})
    for trade in (swap("2026-03-02", "3M", lookback=5), swap("2026-02-26", "3M")):
        assert list(zq.reconcile(trade, theirs, market(), settled_only=True)["cause"]) == ["unexplained"]


def test_a_row_with_nothing_in_it_stands_for_no_flow():
    theirs = pd.concat([statement()[:1], pd.DataFrame({"id": ["A"]})])
    with pytest.warns(zq.DataWarning, match="1 rows that have no date or figure"):
        assert list(zq.reconcile(TWO_YEARS, theirs, market())["field"]) == ["missing period"]


def test_the_summary_says_when_amounts_were_not_compared(cli, write):
    book = write("book.csv", "id,product,trade_date,tenor,notional,rate,side\nA,ois,2023-03-15,1Y,100m,7%,pay\n")
    result = cli("reconcile", book, write("theirs.csv", "id,payment_date,amount\nA,2024-03-19,\n"))
    assert "(0 with an amount)" in result.err and "its amounts are all empty" in result.err


def test_no_filled_cell_is_passed_over():
    legs = worked(TWO_YEARS)
    dollars = {f"{leg}_amount": [f"USD {each}" for each in legs[leg]] for leg in ("fixed", "floating")}
    in_two = statement(currency="ZAR", amount=[f"USD {each}" for each in legs["amount"]])
    for theirs in (legs[["id", "payment_date"]].assign(**dollars), in_two, statement(notional="USD 100m")):
        assert set(zq.reconcile(TWO_YEARS, theirs, market())["field"]) == {"currency"}
    assert set(zq.reconcile(TWO_YEARS, statement(notional=1e8 + 900), market(), tolerance=1000)["field"]) == {
        "notional"
    }
    with pytest.warns(zq.DataWarning, match="not used: column 'rate'"):
        zq.reconcile(TWO_YEARS, statement(rate=0.09, floating_rate=legs["rate"]), market())


def test_the_amounts_tell_net_flows_from_legs():
    assert zq.reconcile(TWO_YEARS, statement(type="ZARONIA OIS"), market()).empty
    with_a_fee = pd.concat([statement(), statement(amount=5.0)[1:]])
    assert zq.reconcile(TWO_YEARS, with_a_fee, market())[["field", "theirs"]].to_numpy().tolist() == [
        ["extra period", 5]
    ]


def test_a_statement_may_sum_a_days_payments_leave_out_zeros_and_be_in_any_order():
    terms = {"trade_date": "2023-03-15", "tenor": "3Y", "notional": 1e8}
    book = [zq.FloatingRateNote(id="N", rate="95bp", **terms), zq.CapFloor(id="C", product="cap", rate=0.2, **terms)]
    ours = zq.cashflows(book, market())
    summed = ours.groupby(["id", "payment_date"], as_index=False)["amount"].sum()
    shuffled = ours[["id", "accrual_start", "amount"]].sample(frac=1, random_state=1)
    assert len(summed) < len(ours) and (ours["amount"] == 0).any()
    for theirs in (summed, ours[ours["amount"] != 0], shuffled):
        assert zq.reconcile(book, theirs, market()).empty


def test_a_stale_fixing_in_an_accruing_option():
    cap = zq.CapFloor(
        id="C", product="cap", trade_date="2026-04-01", tenor="6M", notional=1e8, rate=0.07, normal_vol=0.01, csa="ZAR"
    )
    stale = RATES | {date(2026, 5, 20): RATES[date(2026, 5, 19)]}
    hers = zq.Market(AS_OF, quotes={"zaronia_ois": {"1Y": 0.07, "10Y": 0.08}}, fixings={"ZARONIA": stale})
    theirs = zq.cashflows(cap, hers)[["id", "payment_date", "amount"]]
    assert ["2026-05-20" in cause for cause in zq.reconcile(cap, theirs, market())["cause"]] == [True]


def test_how_they_write_rates_and_ends():
    trade = swap(spread="25bp")
    theirs = net(swap()).drop(columns="amount")
    assert causes(trade, theirs.assign(rate=theirs["rate"] + 0.0025)) == {"their rate includes the spread"}
    assert causes(trade, theirs.assign(accrual_end=theirs["accrual_end"] - timedelta(1))) == {
        "their accrual_end is the last day accrued"
    }


def test_projected_figures_agree_as_written_and_can_be_left_out():
    trade = swap("2025-03-14", "5Y")
    theirs = zq.cashflows(trade, market()).round({"rate": 6, "amount": 2})
    assert causes(trade, theirs) == set()
    other_curve = zq.Market(AS_OF, quotes={"zaronia_ois": {"1Y": 0.071, "10Y": 0.08}}, fixings={"ZARONIA": RATES})
    theirs = zq.cashflows(trade, other_curve)
    assert causes(trade, theirs) == {"unexplained"}
    assert causes(trade, theirs, settled_only=True) == set()


def test_a_market_is_needed_only_for_the_figures_that_rest_on_it():
    trade = swap("2023-03-15", "5Y")
    theirs, fixings = zq.cashflows(trade, market()), zq.Market(AS_OF, fixings={"ZARONIA": RATES})
    assert zq.reconcile(trade, theirs[["id", "accrual_start", "payment_date", "notional"]]).empty
    assert zq.reconcile(trade, theirs, fixings, settled_only=True).empty
    with pytest.raises(zq.InputError, match="the market has no ZARONIA curve"):
        zq.reconcile(trade, theirs, fixings)
    with pytest.raises(zq.MissingFixingsError):
        zq.reconcile(trade, theirs[:3], zq.Market(AS_OF), paid_to="2026-05-01")


def test_a_trade_that_fails_keeps_a_row_and_the_others_go_on():
    book = [swap(), {"id": "B", "product": "ois", "trade_date": "2023-03-15", "notional": 1, "rate": 0.07}]
    breaks = zq.reconcile(book, pd.concat([net(swap(), lag=0), net(swap(id="B"))]), market(), errors="collect")
    assert list(breaks["id"]) == ["A", "A", "A", "B"] and "give a tenor" in breaks["error"][3]


@pytest.mark.parametrize(
    ("trades", "theirs", "options", "message"),
    [
        ([swap()], pd.DataFrame({"id": ["A"]}), {}, "nothing to compare"),
        ([swap()], pd.DataFrame({"amount": [1.0]}), {}, "it has no column id"),
        ([swap()], pd.DataFrame({"id": ["A"], "amount": ["lots"]}), {}, "row 1, column amount"),
        ([swap()], net(swap()), {"tolerance": -1}, "from zero up"),
        ([swap()], net(swap()), {"paid_from": "2026-01-01", "paid_to": "2025-01-01"}, "swap the dates"),
        ([swap()], net(swap()), {"party": "us"}, "whose side of an FpML message"),
    ],
)
def test_bad_input(trades, theirs, options, message):
    with pytest.raises(zq.InputError, match=message):
        zq.reconcile(trades, theirs, market(), **options)


def test_two_trades_of_one_id_are_refused():
    with pytest.warns(zq.DataWarning), pytest.raises(zq.InputError, match="several trades have A"):
        zq.reconcile([swap(), swap()], net(swap()), market())


AS_WRITTEN = {"rate": 5, "amount": 1}
FAULTS = {
    **dict.fromkeys(("payment_lag", "fixed_payment_lag", "spot_lag", "exchange_lag", "premium_lag"), (0, 1, 3)),
    **dict.fromkeys(("lookback", "lockout", "observation_shift"), (2, 5)),
    **dict.fromkeys(
        ("day_count", "fixed_day_count", "usd_day_count", "zar_day_count"), ("ACT/360", "30/360", "ACT/365 Fixed")
    ),
    **dict.fromkeys(("acfr_decimals", "usd_acfr_decimals"), (4, 5, 8)),
    "business_day_convention": ("Following", "Preceding", "Unadjusted"),
    "date_generation": ("Backward",),
    "end_of_month": ("last_business_day",),
    "stub": ("long", "short_final"),
    "accrual_period": ("1M", "6M"),
    "averaging": ("simple",),
    "cash_decimals": (0,),
    "notional_exchange": (False,),
    "include_first_period": (False,),
}


@pytest.mark.filterwarnings("ignore:an FRA of about")
@pytest.mark.parametrize("product", draws.PRODUCTS)
def test_a_planted_fault_is_found_again(product):
    """On any product, with any overrides, at any stage of its life."""
    for as_of, draw in draws.draws(f"planted {product}", 6):
        trade, on = draws.trade(product, as_of, draw).replace(id="T"), desk.unmoved(as_of)
        ours = zq.cashflows(trade, on, errors="collect")
        if ours.empty or ours["error"].notna().any():
            continue
        assert zq.reconcile(trade, ours.sample(frac=1, random_state=1), on).empty, trade
        name = draw.choice([each for each in FAULTS if each in trade.rules.computing_features()])
        faulty = draws.changed(trade, **{name: (value := draw.choice(FAULTS[name]))})
        theirs = zq.cashflows(faulty, on, errors="collect")
        if len(theirs) and theirs["error"].isna().all():
            planted = f"{name}={'no' if value is False else value}"
            found = set(zq.reconcile(trade, theirs, on)["cause"])
            assert all(planted in each.split(" or ") for each in found), (trade, planted, found)
            assert found or "leg" in theirs or theirs.round(AS_WRITTEN).equals(ours.round(AS_WRITTEN)), (trade, planted)


def test_a_book_with_a_few_faults_of_each_kind():
    draw = random.Random(17)
    days = [oracle.following(date(2023, 2, 1) + timedelta(draw.randrange(400))) for _ in range(60)]
    book = [swap(day, "2Y", id=f"T{at}", notional=draw.randrange(1, 500) * 1e6) for at, day in enumerate(days)]
    faults = {
        3: ({"lag": 0}, "payment_lag=0"),
        20: ({"lookback": 2}, "lookback=2"),
        41: ({"simple": True}, "averaging=simple"),
    }
    theirs = pd.concat(net(trade, **faults.get(at, [{}])[0]) for at, trade in enumerate(book))
    breaks = zq.reconcile(book, theirs, market())
    assert dict(zip(breaks["id"], breaks["cause"], strict=True)) == {
        f"T{at}": cause for at, (_, cause) in faults.items()
    }


def test_the_command_exits_with_1_on_a_break(cli, tmp_path):
    cli("template", tmp_path)
    trades, theirs, on = (
        tmp_path / "trades.csv",
        tmp_path / "theirs.csv",
        ("--market", tmp_path / "market", "--as-of", AS_OF),
    )
    cli("cashflows", trades, *on, "--output", theirs)
    clean = cli("reconcile", trades, theirs, *on)
    assert (clean.code, clean.out) == (0, "") and "No break" in clean.err
    flows = pd.read_csv(theirs)
    flows.loc[flows["id"] == "settled-1m", "payment_date"] = "2026-04-30"
    flows.to_csv(theirs, index=False)
    assert "-5d" in cli("reconcile", trades, theirs, *on).out
    result = cli("reconcile", trades, theirs, *on, "--format", "csv")
    assert result.code == 1
    assert pd.read_csv(io.StringIO(result.out))[["id", "theirs", "cause"]].to_numpy().tolist() == [
        ["settled-1m", "2026-04-30", "payment_lag=0"]
    ]
    assert cli("reconcile", trades, theirs, *on, "--output", theirs).code == 2


OWN_COLUMNS = [
    {"book": "ZAR", "counterparty": "A bank", "Trader": "Jo", "Direction notes": "we pay"},
    {"Leg": "Pay fixed"},
    {"Leg Type": "Premium", "Leg Name": "USD"},
    {"Director": "Jo", "Reset Rate": "TBC"},
]


def labelled(**own):
    terms = {"id": "A", "product": "ois", "trade_date": "2023-03-15", "tenor": "2Y", "notional": 1e8, "rate": "5%"}
    return pd.DataFrame([terms | {"side": "pay"} | own])


@pytest.mark.filterwarnings("ignore:.*not used")
@pytest.mark.parametrize("legs", [False, True])
@pytest.mark.parametrize("own", OWN_COLUMNS, ids=", ".join)
def test_our_own_report_agrees_whatever_columns_it_carries(own, legs, write):
    book = labelled(**own)
    flows = zq.cashflows(book, market(), legs=legs)
    assert len(flows.loc[:, "error":].columns) == 1 + len(own)
    for theirs in (flows, write("theirs.csv", flows.to_csv(index=False))):
        assert causes(book, theirs) == set()


@pytest.mark.filterwarnings("ignore:.*not used")
def test_a_column_of_theirs_is_compared_unless_our_report_carried_it():
    book = labelled(**{"Reset Rate": "TBC"})
    flows = zq.cashflows(labelled(), market()).drop(columns="rate")
    for trades, theirs in ((book, flows.drop(columns="error")), (labelled(), flows)):
        assert set(zq.reconcile(trades, theirs.assign(**{"Reset Rate": 0.09}), market())["field"]) == {"rate"}
