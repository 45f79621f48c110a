"""Files, folders, parties, a message's own cash flows, and XML that is no message."""

import inspect
import xml.etree.ElementTree as ET

import pytest

import zaronia_ql as zq
from tests.fpml import messages as m
from tests.fpml.messages import message, swap, tag, tags, trade
from zaronia_ql.cli.app import app
from zaronia_ql.fpml import elements

ONE = message(trade(swap()))


def test_the_first_party_is_ours_unless_another_is_named(write):
    path, market = write("one.xml", ONE), zq.Market.example()
    ours = zq.price(path, market)
    assert (ours["id"][0], zq.read_trades(path)[0].side) == ("T1", "long")
    for name in ("fund", "FUND-LEI", "illustrative fund"):
        theirs = zq.price(path, market, party=name)
        assert (theirs["id"][0], theirs["npv"][0]) == ("F-T1", -ours["npv"][0])
    with pytest.raises(zq.InputError, match=r"the party 'broker' is not one of its two: name bank \(BANK-LEI"):
        zq.price(path, market, party="broker")
    assert (
        zq.read_trades(write("two.xml", message(trade(swap()), parties=("venue", "fund", "bank"))))[0].side == "short"
    )


def test_all_that_takes_trades_takes_a_party(write, cli):
    functions = [each for name in zq.__all__ if inspect.isfunction(each := getattr(zq, name))]
    for function in (*functions, *(each.callback for each in app.registered_commands)):
        names = list(inspect.signature(function).parameters)
        assert "party" in names or names[0] != "trades", function
    path, market = write("one.xml", ONE), zq.Market.example()
    for measure, column in ((zq.risk, "delta"), (zq.gamma, "delta"), (zq.cashflows, "amount")):
        assert list(measure(path, market, party="fund")[column]) == list(-measure(path, market)[column])
    assert zq.hedge(path, market, party="fund")["side"][0] != zq.hedge(path, market)["side"][0]
    for command in (["price"], ["risk"], ["scenarios", "--parallel", "1bp"], ["schedule"], ["convert"]):
        assert "F-T1" in cli(command[0], path, *command[1:], "--example", "--party", "fund").out


def test_a_folder_gives_every_trade_and_names_each_file_that_fails(write, tmp_path):
    write("a.xml", message(trade(swap(), "A1"), trade(swap(lag=0), "A2")))
    write("b.XML", message(tag("tradePackage", trade(swap(), "B")), root="requestClearing"), "utf-8-sig")
    write("c.xml", message(trade(swap(), "C")).replace("utf-8", "utf-16"), "utf-16")
    write("d.xml", ONE[:500])
    write("e.xml", message(trade(swap(roll="IMM"), "E")))
    result = zq.price(tmp_path, zq.Market.example(), errors="collect")
    assert list(result["id"]) == ["A1", "A2", "B", "C", "d.xml", "E"]
    assert list(result["npv"].notna()) == [True] * 4 + [False] * 2
    with pytest.raises(zq.InputError, match=r"(?s)d\.xml: it is not well-formed.*e\.xml: .*IMM"):
        zq.read_trades(tmp_path)


def test_a_folder_says_what_it_leaves_out_and_where_the_first_party_changes(write, tmp_path):
    write("a.xml", ONE)
    write("b.xml", message(trade(swap(), "T2"), parties=("fund", "bank")))
    assert [each.side for each in zq.read_trades(tmp_path, party="bank")] == ["long", "long"]
    with pytest.warns(zq.DataWarning, match="first party, which is BANK-LEI, FUND-LEI: say --party"):
        zq.read_trades(tmp_path)
    write("more.csv", "")
    with pytest.warns(zq.DataWarning, match=r"not used, as they are not \.xml files: more\.csv"):
        zq.read_trades(tmp_path, party="bank")
    with pytest.raises(zq.InputError, match="a folder with no FpML"):
        zq.read_trades(write("empty/a.txt", "").parent)


def test_no_element_of_a_product_can_be_added_to_without_a_refusal(write):
    """The elements passed over say when an overnight rate is known, which moves no cash."""
    root = ET.fromstring(ONE)
    (product,) = root.iterfind(".//{*}swap")
    passed_over = {
        each
        for name in ("fixingDates", "resetDatesAdjustments")
        for own in product.iterfind(f".//{{*}}{name}")
        for each in own.iter()
    }
    for element in [each for each in product.iter() if each not in passed_over]:
        added = ET.SubElement(element, element.tag.rpartition("}")[0] + "}novelty")
        with pytest.raises(zq.InputError, match="novelty"):
            zq.read_trades(write("t.xml", ET.tostring(root, "unicode")))
        element.remove(added)


def stated(paid, start, end, *more, amount=None):
    period = tag("calculationPeriod", tags(adjustedStartDate=start, adjustedEndDate=end, notionalAmount=1e8), *more)
    forecast = amount and tags(currency="ZAR", amount=amount)
    return tag("paymentCalculationPeriod", tags(adjustedPaymentDate=paid), period, tags(forecastPaymentAmount=forecast))


def with_cashflows(paid=("2027-05-31", "2028-05-31"), matches="true", first_amount=7_250_000):
    spans, amounts = [("2026-05-27", "2027-05-27"), ("2027-05-27", "2028-05-29")], (first_amount, None)
    unseen = tag("floatingRateDefinition", tag("rateObservation", tags(observedRate=0)))
    fixed = (
        stated(day, *span, tags(fixedRate=0.0725), amount=each)
        for day, span, each in zip(paid, spans, amounts, strict=True)
    )
    floating = (stated(day, *span, unseen) for day, span in zip(paid, spans, strict=True))
    blocks = [{"more": tag("cashflows", tags(cashflowsMatchParameters=matches), *rows)} for rows in (fixed, floating)]
    return message(trade(swap(of_fixed=blocks[0], of_floating=blocks[1])))


def test_a_messages_own_cashflows_are_theirs(write, cli):
    path = write("a.xml", with_cashflows())
    assert zq.reconcile(path, path).empty and zq.reconcile(path, path, party="fund").empty
    assert zq.reconcile(zq.read_trades(path, party="fund"), path, zq.Market.example(), party="fund").empty
    early = write("b.xml", with_cashflows(("2027-05-27", "2028-05-29"), first_amount=7_250_001))
    breaks = zq.reconcile(early, early)
    assert sorted(zip(breaks["field"], breaks["difference"], breaks["cause"], strict=True)) == [
        ("amount", -1, "unexplained"),
        *(("payment_date", days, "payment_lag=0") for days in (-4, -4, -2, -2)),
    ]
    assert (cli("reconcile", path, path).code, cli("reconcile", early, early).code) == (0, 1)


def test_cashflows_that_override_the_terms_are_refused_and_none_are_no_check(write):
    with pytest.raises(zq.InputError, match="cashflowsMatchParameters: it is false"):
        zq.read_trades(write("a.xml", with_cashflows(matches="false")))
    with pytest.raises(zq.InputError, match="has no cashflows to compare"):
        zq.reconcile(path := write("b.xml", ONE), path)


def test_what_a_block_says_is_compared_or_named(write):
    text = with_cashflows().replace("</fixedRate>", "</fixedRate>" + tags(dayCountYearFraction=1.013889))
    path = write("a.xml", text.replace("<currency>ZAR</currency><amount>", "<currency>GBP</currency><amount>"))
    with pytest.warns(zq.DataWarning, match="not compared: dayCountYearFraction$"):
        assert list(zq.reconcile(path, path)["field"]) == ["currency"]


def test_a_message_that_is_corrected_or_rejected_is_no_live_trade(write, tmp_path):
    for number, rate in ((1, 0.07), (2, 0.0725)):
        header = tags(isCorrection=str(number > 1).lower(), correlationId="C1", sequenceNumber=number)
        write(f"{number}.xml", message(header, trade(swap(rate=rate)), root="requestConfirmation"))
    rejected = tag("approvals", tag("approval", tags(status="Rejected")))
    write("3.xml", message(trade(swap(), "T3", after=rejected)))
    errors = zq.price(tmp_path, zq.Market.example(), errors="collect")["error"]
    assert "2.xml corrects it" in errors[0] and errors.isna()[1] and "its status is Rejected" in errors[2]


def nested(depth):
    return message(trade(swap(after="<a>" * depth + "</a>" * depth)))


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        (
            ONE.replace("\n", '<!DOCTYPE d [<!ENTITY a "0.0725">]>', 1).replace(">0.0725<", ">&a;<"),
            "DOCTYPE or entities",
        ),
        (ONE.replace("\n", '<!DOCTYPE d SYSTEM "beside.dtd">', 1), "DOCTYPE or entities"),
        (nested(100_000), "over the limit of 40 levels"),
        (ONE.replace("utf-8", "no-such"), "not well-formed"),
        ("", "not well-formed"),
        (ONE.replace("FpML-5/confirmation", "2007/FpML-4-4"), "not FpML 5"),
        (ONE.replace(">0.0725<", ">NaN<"), "'NaN' is not a number"),
        (ONE.replace(">0.0725<", ">7.25<"), "would be 725%"),
        (ONE.replace(">2028-05-27<", ">27/05/2028<"), "is not a date"),
        (ONE.replace(">2028-05-27<", ">2025-05-27<"), "not in order"),
        (ONE.replace(">2028-05-27<", ">9999-05-27<"), "is not a date that we can use"),
        (ONE.replace('id="fund"', 'id="other"'), "between two parties"),
        (message(), "we need its trades"),
        (message(tag("termination", trade(swap()))), "we cannot honour termination"),
        (message(trade(swap()), root="requestClearingRetracted"), "states no live trade"),
        (ONE.replace("</tradeHeader>", "<status>TERMINATED</status></tradeHeader>"), "its status is TERMINATED"),
        (message(trade(swap(), after=tag("otherPartyPayment", m.between("bank", "fund")))), "trade/otherPartyPayment"),
    ],
    ids=lambda each: each if len(each) < 50 else "",
)
def test_a_file_that_is_no_usable_message(write, text, refusal):
    with pytest.raises(zq.InputError, match=refusal):
        zq.read_trades(write("t.xml", text))


def test_size_is_bounded(write, monkeypatch):
    monkeypatch.setattr(elements, "MAX_ELEMENTS", 50)
    with pytest.raises(zq.InputError, match="over the limit of 50 elements"):
        zq.read_trades(path := write("t.xml", ONE))
    monkeypatch.setattr(elements, "MAX_BYTES", 1000)
    with pytest.raises(zq.InputError, match="limit"):
        zq.read_trades(path)


@pytest.mark.parametrize(
    ("name", "product", "side", "periods"),
    [
        ("ird-ex07b-ois-swap", "ois", "long", 2),
        ("ird-ex07c-ois-swap", "ois", "short", 10),
        ("ClearLink-requestClearingTESTTRADE001", "bbsw_swap", "long", 20),
        ("ClearLink-requestClearingTESTTRADE022", "ois", "long", 10),
        ("IRS-ex10-OIS", "ois", "long", 2),
        ("ird-ex49-rfr-euro-swaption-cash", "swaption_straddle", "long", 10),
    ],
)
def test_the_public_samples_on_our_indexes(public_data, name, product, side, periods):
    (read,) = zq.read_trades(public_data(f"fpml/{name}.xml"))
    assert (read.product, read.side, len(read.schedule().periods)) == (product, side, periods)


def test_cmes_own_cashflows_are_ours(public_data):
    path = public_data("fpml/IRS-ex10-OIS.xml")
    report = zq.reconcile(path, path)
    assert report.empty and report.attrs["compared"] == 4


@pytest.mark.filterwarnings("ignore::zaronia_ql.DataWarning")
def test_the_other_public_samples_are_refused_by_name(public_data):
    errors = zq.schedule(public_data("fpml"), errors="collect")["error"].dropna()
    assert len(errors) == 15
    assert errors.str.contains("LIBOR|EURIBOR|EONIA|Federal Funds|JPY|earlyTerminationProvision").all()
