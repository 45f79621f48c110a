"""Each message gives the trade that a dealer would write for it."""

from datetime import date

import pytest

import zaronia_ql as zq
from tests import oracle
from tests.fpml import messages as m
from tests.fpml.messages import adjustable, between, floating, offset, period, steps, stream, swap, tag, tags

DATED = {"id": "T1", "trade_date": "2026-05-27", "effective_date": "2026-05-27", "maturity_date": "2028-05-27"}
PLAIN = DATED | {"notional": 1e8, "rate": 0.0725}
JIBAR = floating("ZAR-JIBAR-SAFEX", tenor="3M")
QUARTERLY = {"every": "3M", "lag": 0}


@pytest.fixture
def read(write):
    return lambda product, party=None, **more: zq.read_trades(
        write("t.xml", m.message(m.trade(product, **more))), party=party
    )[0]


def method(*parts, how="Compounding"):
    return floating("ZAR-ZARONIA", tag("calculationParameters", tags(calculationMethod=how), *parts))


def days(name, count):
    return tag(name, tags(offsetDays=count))


@pytest.mark.parametrize(
    ("product", "terms"),
    [
        (swap(), {}),
        (swap(method()), {}),
        (swap(lag=0), {"payment_lag": 0}),
        (swap(lag=0, of_fixed={"lag": 2}), {"payment_lag": 0, "fixed_payment_lag": 2}),
        (swap(every="3M", of_fixed={"every": "1Y"}), {"accrual_period": "3M", "fixed_accrual_period": "1Y"}),
        (swap(of_floating={"day_count": "ACT/360"}), {"day_count": "ACT/360", "fixed_day_count": "ACT/365 Fixed"}),
        (swap(centres="ZAJO+GBLO", paid_in="ZAJO"), {"calendar": "ZAJO+GBLO", "payment_calendar": "ZAJO"}),
        (swap(rule="FOLLOWING"), {"business_day_convention": "Following"}),
        (swap(every="1T", roll="NONE"), {"accrual_period": "100Y"}),
        (swap(method(days("lookback", 5), days("lockout", 2))), {"lookback": 5, "lockout": 2}),
        (swap(method(days("observationShift", 2))), {"observation_shift": 2}),
        (swap(method(how="Averaging")), {"averaging": "simple"}),
        (swap(floating("ZAR-ZARONIA-OIS Compound", tag("spreadSchedule", steps(-0.0015)))), {"spread": "-15bp"}),
        (
            swap(floating("ZAR-ZARONIA-OIS Compound", tag("floatingRateMultiplierSchedule", steps(1.5)))),
            {"gearing": 1.5},
        ),
        (
            swap(
                floating(
                    "ZAR-ZARONIA-OIS Compound", tag("finalRateRounding", tags(roundingDirection="Nearest", precision=7))
                )
            ),
            {"acfr_decimals": 7},
        ),
        (
            swap(rate=[0.07, ("2027-05-27", 0.075)], notional=[1e8, ("2027-05-27", 5e7)]),
            {"rate": [0.07, 0.075], "notional": [1e8, 5e7]},
        ),
    ],
)
def test_an_ois_has_only_the_overrides_that_it_needs(read, product, terms):
    assert read(product) == zq.OIS(**PLAIN | terms)


@pytest.mark.parametrize(
    ("terms", "ends"),
    [
        ({"start": "2026-06-30", "end": "2027-06-30", "roll": "EOM"}, "2026-09-30 2026-12-31 2027-03-31 2027-06-30"),
        ({"start": "2026-06-30", "end": "2027-06-30", "roll": "30"}, "2026-09-30 2026-12-30 2027-03-30 2027-06-30"),
        ({"start": "2027-02-26", "end": "2027-08-31", "roll": "EOM"}, "2027-05-31 2027-08-31"),
        ({"start": "2026-08-30", "end": "2027-02-28", "roll": "30"}, "2026-11-30 2027-02-26"),
        (
            {"end": "2027-01-15", "roll": "15", "stubs": tags(firstRegularPeriodStartDate="2026-07-15")},
            "2026-07-15 2026-10-15 2027-01-15",
        ),
        ({"end": "2027-01-15", "roll": "15", "stubs": tags(stubPeriodType="LongInitial")}, "2026-10-15 2027-01-15"),
        (
            {"end": "2027-01-15", "stubs": tags(lastRegularPeriodEndDate="2026-11-27")},
            "2026-08-27 2026-11-27 2027-01-15",
        ),
        (
            {
                "end": "2027-02-01",
                "roll": "15",
                "stubs": tags(firstRegularPeriodStartDate="2026-07-15", lastRegularPeriodEndDate="2027-01-15"),
            },
            "2026-07-15 2026-10-15 2027-01-15 2027-02-01",
        ),
    ],
)
@pytest.mark.parametrize("index", [None, JIBAR])
def test_rolls_and_stubs(read, terms, ends, index):
    assert " ".join(map(str, read(swap(index, every="3M", **terms)).schedule().dates[1:])) == ends


def test_a_swap_has_the_oracles_dates_and_the_value_of_its_tenor(read):
    trade, market = read(swap(end="2031-05-27")), zq.Market.example()
    assert [tuple(each) for each in trade.schedule().periods] == oracle.periods(date(2026, 5, 27), 0, 60)
    by_tenor = zq.OIS(trade_date="2026-05-27", tenor="5Y", notional=1e8, rate=0.0725)
    assert zq.price(trade, market)["npv"][0] == zq.price(by_tenor, market)["npv"][0]
    assert zq.departures(trade).empty


def stub_rates(*tenors):
    rates = (tag("floatingRate", tags(floatingRateIndex="ZAR-JIBAR-SAFEX", indexTenor=period(each))) for each in tenors)
    return {"more": tag("stubCalculationPeriodAmount", tag("initialStub", *rates))}


def test_jibar_swaps(read):
    assert read(swap(JIBAR, **QUARTERLY)) == zq.JibarSwap(**PLAIN)
    half_yearly = read(swap(floating("ZAR-JIBAR", tenor="6M"), every="6M", lag=0))
    assert half_yearly == zq.JibarSwap(**PLAIN, index="JIBAR6M", accrual_period="6M")
    assert (
        read(
            swap(JIBAR, **QUARTERLY), after=tag("documentation", tags(contractualDefinitions="ISDA2006"))
        ).rules.definitions
        == "2006"
    )
    terms = QUARTERLY | {"end": "2027-01-15", "roll": "15", "stubs": tags(firstRegularPeriodStartDate="2026-07-15")}
    assert read(swap(JIBAR, of_floating=stub_rates("1M", "3M"), **terms)).rules.stub_rate == "interpolated"
    assert read(swap(JIBAR, of_floating=stub_rates("3M"), **terms)).rules.stub_rate == "index"
    with pytest.raises(zq.InputError, match="initialStub: we cannot honour JIBAR1M from 2026-05-27"):
        read(swap(JIBAR, of_floating=stub_rates("1M"), **terms))


def fra(paid="2026-08-27", discounting="ISDA", fixing=0, index="ZAR-JIBAR-SAFEX"):
    dates = tag("adjustedEffectiveDate", "2026-08-27", id="reset") + tags(adjustedTerminationDate="2026-11-27")
    dates += tags(paymentDate=adjustable(paid), fixingDateOffset=offset(fixing, "reset"))
    terms = tags(
        dayCountFraction="ACT/365.FIXED", calculationPeriodNumberOfDays=92, notional=tags(currency="ZAR", amount=1e8)
    )
    rates = tags(fixedRate=0.0725, floatingRateIndex=index, indexTenor=period("3M"), fraDiscounting=discounting)
    return tag("fra", between("fund", "bank", ("buyer", "seller")), dates, terms, rates)


def test_an_fra(read):
    terms = PLAIN | {
        "product": "jibar_fra",
        "effective_date": "2026-08-27",
        "maturity_date": "2026-11-27",
        "side": "short",
    }
    assert read(fra()) == zq.JibarSwap(**terms)
    assert read(fra("2026-11-27", "NONE")) == zq.JibarSwap(**terms, settlement_style="in_arrears")


def strike(name, rate, buyer="Receiver"):
    return tag(name, steps(rate), tags(buyer=buyer, seller="Payer" if buyer == "Receiver" else "Receiver"))


def cap(*strikes, index="ZAR-ZARONIA-OIS Compound", tenor=None, after="", **terms):
    """The fund pays the stream."""
    rate = floating(index, *strikes, tenor=tenor)
    return tag("capFloor", stream(rate, "fund", name="capFloorStream", **{"every": "3M"} | terms), after)


CAP, FLOOR = strike("capRateSchedule", 0.0725), strike("floorRateSchedule", 0.0725)


@pytest.mark.parametrize(
    ("product", "terms"),
    [
        (cap(CAP, after=m.premium()), {"product": "cap", "agreed_premium": 1.5e6, "premium_date": "2026-05-29"}),
        (cap(FLOOR), {"product": "floor"}),
        (cap(CAP, end="2026-08-27"), {"product": "caplet", "maturity_date": "2026-08-27"}),
        (cap(CAP, FLOOR), {"product": "cap_floor_straddle"}),
        (
            cap(strike("capRateSchedule", 0.0725, "Payer"), strike("floorRateSchedule", 0.06), after=m.premium()),
            {
                "product": "collar",
                "floor_rate": 0.06,
                "side": "short",
                "agreed_premium": -1.5e6,
                "premium_date": "2026-05-29",
            },
        ),
        (
            cap(strike("capRateSchedule", [0.07, ("2027-05-27", 0.08)])),
            {"product": "cap", "rate": [0.07] * 4 + [0.08] * 4},
        ),
        (cap(CAP, index="ZAR-JIBAR-SAFEX", tenor="3M", lag=0), {"product": "jibar_cap"}),
        (
            cap(CAP, index="AUD-BBR-BBSW", tenor="3M", lag=0, centres="AUSY", currency="AUD"),
            {"product": "cap", "currency": "AUD"},
        ),
    ],
)
def test_caps_floors_and_collars(read, product, terms):
    assert read(product) == zq.CapFloor(**PLAIN | terms)


def clock(name, at, centre="ZAJO"):
    return tag(name, tags(hourMinuteTime=at, businessCenter=centre))


def european(expiry="2027-05-27", closes="11:00:00", centre="ZAJO"):
    day = tag("expirationDate", tag("adjustableDate", adjustable(expiry, centres="ZAJO+GBLO")))
    return tag(
        "europeanExercise",
        day,
        clock("earliestExerciseTime", "09:00:00"),
        clock("expirationTime", closes, centre),
        id="exercise",
    )


def bermudan(*notices):
    listed = tag(
        "adjustableDates", *(tag("unadjustedDate", day) for day in notices), tags(dateAdjustments=m.adjusting())
    )
    return tag("bermudaExercise", tag("bermudaExerciseDates", listed))


def swaption(*parts, buyer="bank", index=None, **terms):
    parties = between(buyer, "fund" if buyer == "bank" else "bank", ("buyer", "seller"))
    return tag(
        "swaption", parties, *parts or [european()], swap(index, **{"start": "2027-05-27", "end": "2032-05-27"} | terms)
    )


def in_cash(how="collateralizedCashPriceMethod", lag=2):
    paid = tag("cashSettlementPaymentDate", tag("relativeDate", offset(lag, "exercise")))
    return tag("cashSettlement", paid, tag(how, tags(cashSettlementCurrency="ZAR", quotationRateType="Mid")))


FORWARD = PLAIN | {"product": "payer_swaption", "effective_date": "2027-05-27", "maturity_date": "2032-05-27"}
MANUAL = tag("exerciseProcedure", tag("manualExercise", tags(fallbackExercise="false")))


@pytest.mark.parametrize(
    ("product", "terms"),
    [
        (swaption(), {}),
        (swaption(buyer="fund"), {"product": "receiver_swaption", "side": "short"}),
        (swaption(european(), tags(swaptionStraddle="true")), {"product": "swaption_straddle"}),
        (swaption(european(), tags(optionType="Straddle")), {"product": "swaption_straddle"}),
        (swaption(european(), tags(optionType="Payer")), {}),
        (swaption(european(), tag("physicalSettlement", tags(agreedDiscountRate="ZARONIA"))), {}),
        (swaption(m.premium(day="2027-05-27"), european()), {"agreed_premium": 1.5e6, "premium_date": "2027-05-27"}),
        (
            swaption(european("2027-05-25", "15:00:00"), MANUAL),
            {"spot_lag": 2, "exercise_closes": "15:00", "exercise_procedure": "manual"},
        ),
        (swaption(european(), in_cash()), {"settlement": "cash", "cash_settlement_lag": 2}),
        (swaption(lag=0, every="3M"), {"payment_lag": 0, "accrual_period": "3M"}),
        (swaption(index=JIBAR, **QUARTERLY), {"product": "jibar_payer_swaption", "exercise_calendar": "ZAJO+GBLO"}),
    ],
)
def test_european_swaptions(read, product, terms):
    assert read(product) == zq.Swaption(**FORWARD | terms)


def test_a_bermudan(read):
    terms = FORWARD | {"product": "bermudan_swaption", "option_type": "payer", "effective_date": "2028-05-27"}
    assert read(swaption(bermudan("2028-05-27", "2029-05-27"))) == zq.BermudanSwaption(
        **terms, last_exercise_date="2029-05-28"
    )


def exchanges(ends="true", between_them="false"):
    return tag("principalExchanges", tags(initialExchange=ends, finalExchange=ends, intermediateExchange=between_them))


def basis_swap(usd=None, usd_rate=None, more=None):
    terms = {"start": "2026-05-29", "end": "2027-05-29", "roll": "29", "every": "3M", "more": more or exchanges()}
    terms |= {"centres": "ZAJO+USGS", "paid_in": "ZAJO+USGS+USNY"}
    dollars = terms | {"currency": "USD", "notional": 1e7, "day_count": "ACT/360"} | (usd or {})
    rand = floating("ZAR-ZARONIA-OIS Compound", tag("spreadSchedule", steps(0.0012)))
    return tag(
        "swap",
        stream(rand, "bank", notional=165_049_000, **terms),
        stream(usd_rate or floating("USD-SOFR-COMPOUND"), "fund", **dollars),
    )


def resetting(fixing=-2):
    linked = tags(initialValue=1e7, varyingNotionalCurrency="USD")
    linked += tags(varyingNotionalFixingDates=offset(fixing, "fundUSDResets", "NONE", "ZAJO+USGS+USNY"))
    linked += tags(varyingNotionalInterimExchangePaymentDates=offset(0, "fundUSDResets", "NONE"))
    return {"amounts": tag("fxLinkedNotionalSchedule", linked), "more": exchanges(between_them="true")}


def test_basis_swaps(read):
    terms = DATED | {
        "effective_date": "2026-05-29",
        "maturity_date": "2027-05-29",
        "notional": 1e7,
        "rate": "12bp",
        "fx_rate": 16.5049,
    }
    assert read(basis_swap()) == zq.CCBS(**terms)
    assert read(basis_swap(more=exchanges("false"))) == zq.CCBS(**terms, notional_exchange=False)
    assert read(basis_swap(resetting())) == zq.CCBS(**terms, notional_type="resetting")


def with_rate(*parts):
    return swap(floating("ZAR-ZARONIA-OIS Compound", *parts))


@pytest.mark.parametrize(
    ("product", "named"),
    [
        (
            swap(floating("EUR-EuroSTR-OIS Compound"), currency="EUR", centres="EUTA"),
            "no index 'EUR-EuroSTR-OIS Compound'",
        ),
        (swap(floating("ZAR-PRIME-AVERAGE")), "no index 'ZAR-PRIME-AVERAGE'"),
        (swap(floating("ZAR-JIBAR-SAFEX", tenor="2M"), every="2M"), "no ZAR-JIBAR-SAFEX of 2M"),
        (swap(floating("ZAR-ZARONIA")), "calculationParameters"),
        (swap(floating("USD-SOFR-COMPOUND")), "SOFR on a notional in ZAR"),
        (swap(centres="ZAJO+JPTO"), "JPTO"),
        (swap(day_count="ACT/ACT.ICMA"), "ACT/ACT.ICMA"),
        (swap(roll="IMM"), "IMM"),
        (swap(roll="12"), "rollConvention"),
        (swap(end="2027-11-27"), "rollConvention"),
        (swap(rule="NEAREST"), "NEAREST"),
        (swap(method(tag("lookback"))), "offsetDays"),
        (swap(method(tags(observationCapRate=0.02))), "observationCapRate"),
        (
            swap(method(tag("applicableBusinessDays", tag("businessCenters", tags(businessCenter="GBLO"))))),
            "applicableBusinessDays",
        ),
        (with_rate(tags(initialRate=0.07)), "initialRate"),
        (with_rate(CAP), "capRateSchedule"),
        (with_rate(tags(negativeInterestRateTreatment="ZeroInterestRateMethod")), "ZeroInterestRateMethod"),
        (with_rate(tag("spreadSchedule", steps(0.001)), tag("spreadSchedule", steps(0.002))), "spreadSchedule"),
        (with_rate(tag("x:spreadSchedule", steps(0.001), **{"xmlns:x": "urn:other"})), "extension:spreadSchedule"),
        (swap(after=tag("additionalPayment", between("bank", "fund"))), "additionalPayment"),
        (
            swap(after=tag("earlyTerminationProvision") + tag("cancelableProvision")),
            "earlyTerminationProvision, swap/cancelableProvision",
        ),
        (swap(after=stream(m.fixed())), "two swapStreams"),
        (swap(more=exchanges()), "principalExchanges"),
        (swap(more=tag("settlementProvision", tags(settlementCurrency="USD"))), "settlementCurrency"),
        (swap(stubs=tag("firstPeriodStartDate", adjustable("2026-03-02"))), "firstPeriodStartDate"),
        (swap(notional=[1e8, ("2027-01-04", 5e7)]), "a step on 2027-01-04"),
        (swap(of_fixed={"notional": 5e7}), "the notional of the fixed leg"),
        (swap(of_fixed={"rule": "PRECEDING"}), "the end of the fixed leg's period 2 is 2028-05-26"),
        (
            swap(every="3M").replace("<paymentFrequency><periodMultiplier>3", "<paymentFrequency><periodMultiplier>6"),
            "paymentFrequency",
        ),
        (
            swap().replace("<payRelativeTo>CalculationPeriodEnd", "<payRelativeTo>CalculationPeriodStart"),
            "payRelativeTo",
        ),
        (swap().replace("<fixingDates><periodMultiplier>0", "<fixingDates><periodMultiplier>-5"), "fixingDates"),
        (
            swap(JIBAR, **QUARTERLY).replace("<fixingDates><periodMultiplier>0", "<fixingDates><periodMultiplier>-2"),
            "it fixes on 2026-05-25",
        ),
        (swap(JIBAR, **QUARTERLY).replace("CalculationPeriodStartDate", "CalculationPeriodEndDate"), "resetRelativeTo"),
        (swap(JIBAR, every="6M"), "indexTenor: we cannot honour JIBAR3M on periods of another length"),
        (tag("swap", stream(JIBAR, **QUARTERLY), stream(floating(), "fund")), "JIBAR3M in ZAR against ZARONIA in ZAR"),
        (fra(discounting="AFMA"), "AFMA"),
        (fra(paid="2026-11-27"), "paymentDate"),
        (fra(fixing=-2), "fixingDateOffset"),
        (fra(index="AUD-BBR-BBSW"), "an FRA on AUD-BBR-BBSW"),
        (cap(), "capRateSchedule or floorRateSchedule"),
        (cap(tag("spreadSchedule", steps(0.001)), CAP), "spreadSchedule"),
        (cap(CAP, strike("floorRateSchedule", 0.06)), "two strikes"),
        (cap(CAP, after=m.premium() + m.premium()), "capFloor/premium"),
        (swaption(tag("americanExercise")), "americanExercise"),
        (swaption(european(centre="GBLO")), "GBLO"),
        (swaption(european("2027-05-28")), "expirationDate"),
        (swaption(european(), in_cash("parYieldCurveUnadjustedMethod")), "parYieldCurveUnadjustedMethod"),
        (swaption(day_count="ACT/360"), "day_count=ACT/360 in the swap of an option"),
        (swaption(notional=[1e8, ("2028-05-27", 5e7)]), "notionals in the swap of an option"),
        (swaption(bermudan("2028-05-27", "2030-05-27")), "adjustableDates"),
        (
            basis_swap(usd_rate=floating("USD-SOFR-COMPOUND", tag("spreadSchedule", steps(0.001)))),
            "spread of the USD leg",
        ),
        (basis_swap({"more": exchanges("false")}), "principalExchanges"),
        (basis_swap({"lag": 0}), "the payment date of the ZAR leg"),
        (basis_swap(resetting(fixing=2)), "fxLinkedNotionalSchedule"),
        (tag("fxSingleLeg"), "fxSingleLeg"),
    ],
    ids=lambda each: each if len(each) < 80 else "",
)
def test_what_we_cannot_honour_is_refused_by_name(read, product, named):
    with pytest.raises(zq.InputError, match=r"t\.xml: ") as refusal:
        read(product)
    assert named in str(refusal.value)


def overriding(*amounts):
    days = ("2026-05-29", "2027-05-29")[-len(amounts) :]
    listed = (
        tags(adjustedPrincipalExchangeDate=day, principalExchangeAmount=each)
        for day, each in zip(days, amounts, strict=True)
    )
    return tag(
        "cashflows", tags(cashflowsMatchParameters="false"), *(tag("principalExchange", each) for each in listed)
    )


def test_an_overriding_block_may_repeat_the_exchanges(read):
    assert read(basis_swap({"more": exchanges() + overriding(-1e7, 1e7)})) == read(basis_swap())


OVERRIDDEN = "cashflowsMatchParameters: it is false"
PAYS_QUARTERLY = swap(end="2027-05-27").replace(
    tags(paymentFrequency=period("1Y")), tags(paymentFrequency=period("3M"))
)


@pytest.mark.parametrize(
    ("product", "named"),
    [
        (basis_swap({"more": exchanges("false") + overriding(-1e7, 1e7)}, more=exchanges("false")), OVERRIDDEN),
        (basis_swap({"more": exchanges() + overriding(1e7)}), OVERRIDDEN),
        (basis_swap({"more": exchanges() + overriding(1e7, -1e7)}), OVERRIDDEN),
        (swap(start="2026-05-29", end="2027-05-29", of_fixed={"more": overriding(-1e8, 1e8)}), OVERRIDDEN),
        (PAYS_QUARTERLY, "paymentFrequency"),
        (swaption(european(), tags(optionType="Receiver")), "optionType: we cannot honour 'Receiver', only Payer"),
        (swaption(european(), tags(optionType="Straddle", swaptionStraddle="false")), "its optionType differ"),
        (swaption(bermudan("2027-05-27"), tags(swaptionStraddle="true")), "bermudaExercise: .* in a straddle"),
        (swaption(european("2026-11-27")), "an expirationDate of 2026-11-27 for a swap that starts on 2027-05-27"),
        (swaption(m.premium(payer="fund"), european()), "a premium that the seller pays"),
        (cap(CAP, index="AUD-AONIA-OIS-COMPOUND", currency="AUD", centres="AUSY"), "a cap or floor on AONIA"),
        (
            swap(start="2026-06-27", end="2028-06-27").replace(
                adjustable("2026-06-27"), adjustable("2026-06-27", "NONE")
            ),
            "That day is closed, and we adjust the effectiveDate",
        ),
    ],
)
def test_what_contradicts_the_terms_is_refused_by_its_cause(read, product, named):
    with pytest.raises(zq.InputError, match=named):
        read(product)


def test_a_jibar_bermudan_under_old_definitions_warns(read):
    option = swaption(bermudan("2027-05-27", "2027-08-27"), index=JIBAR, **QUARTERLY)
    with pytest.warns(zq.DataWarning, match="under the 2006 Definitions it has no fallback"):
        read(option, after=tag("documentation", tags(contractualDefinitions="ISDA2006")))
