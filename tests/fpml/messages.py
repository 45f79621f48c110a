"""Writes illustrative FpML 5 messages, on the rand unless they are told otherwise."""


def tag(name, *children, **attributes):
    text = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{text}>{''.join(str(each) for each in children if each is not None)}</{name}>"


def tags(**children):
    return "".join(tag(name, value) for name, value in children.items() if value is not None)


def adjusting(rule="MODFOLLOWING", centres="ZAJO"):
    listed = tag("businessCenters", *(tag("businessCenter", each) for each in centres.split("+")))
    return tags(businessDayConvention=rule) + ("" if rule == "NONE" and centres == "ZAJO" else listed)


def adjustable(day, rule="MODFOLLOWING", centres="ZAJO"):
    return tags(unadjustedDate=day, dateAdjustments=adjusting(rule, centres))


def period(text):
    return tags(periodMultiplier=text[:-1], period=text[-1])


def offset(days, to, rule="PRECEDING", centres="ZAJO"):
    return period(f"{days}D") + tags(dayType="Business") + adjusting(rule, centres) + tag("dateRelativeTo", href=to)


def steps(value):
    """A number, or a first value and then pairs of a date and a value."""
    first, *later = value if isinstance(value, list) else [value]
    return tags(initialValue=first) + "".join(tag("step", tags(stepDate=day, stepValue=each)) for day, each in later)


def between(payer, receiver, roles=("payer", "receiver")):
    return "".join(
        tag(f"{role}PartyReference", href=party) for role, party in zip(roles, (payer, receiver), strict=True)
    )


def fixed(rate=0.0725):
    return tag("fixedRateSchedule", steps(rate))


def floating(index="ZAR-ZARONIA-OIS Compound", *more, tenor=None):
    return tag("floatingRateCalculation", tags(floatingRateIndex=index, indexTenor=tenor and period(tenor)), *more)


def stream(
    rate,
    payer="bank",
    *,
    name="swapStream",
    start="2026-05-27",
    end="2028-05-27",
    every="1Y",
    roll="27",
    lag=2,
    rule="MODFOLLOWING",
    centres="ZAJO",
    paid_in=None,
    notional=100_000_000,
    currency="ZAR",
    day_count="ACT/365.FIXED",
    stubs="",
    amounts=None,
    more="",
):
    own, resets = f"{payer}{currency}", ""
    dates = tags(effectiveDate=adjustable(start, rule, centres), terminationDate=adjustable(end, rule, centres))
    dates += tags(calculationPeriodDatesAdjustments=adjusting(rule, centres)) + stubs
    dates += tags(calculationPeriodFrequency=period(every) + tags(rollConvention=roll))
    payments = tags(paymentFrequency=period(every), payRelativeTo="CalculationPeriodEndDate")
    payments += tags(paymentDaysOffset=period(f"{lag}D") + tags(dayType="Business") if lag else None)
    payments += tags(paymentDatesAdjustments=adjusting("MODFOLLOWING", paid_in or centres))
    if "floatingRateIndex" in rate:
        when = "CalculationPeriodStartDate" if "indexTenor" in rate else "CalculationPeriodEndDate"
        resets = tags(
            resetRelativeTo=when, fixingDates=offset(0, f"{own}Resets", centres=centres), resetFrequency=period(every)
        )
        resets = tag("resetDates", resets, tags(resetDatesAdjustments=adjusting(rule, centres)), id=f"{own}Resets")
    amounts = amounts or tag("notionalSchedule", tag("notionalStepSchedule", steps(notional), tags(currency=currency)))
    calculation = tag("calculationPeriodAmount", tag("calculation", amounts, rate, tags(dayCountFraction=day_count)))
    parties = between(payer, "fund" if payer == "bank" else "bank")
    return tag(
        name,
        parties,
        tag("calculationPeriodDates", dates, id=f"{own}Dates"),
        tag("paymentDates", payments),
        resets,
        calculation,
        more,
    )


def swap(index=None, rate=0.0725, *, of_fixed=None, of_floating=None, after="", **terms):
    """The bank pays fixed."""
    legs = (
        stream(fixed(rate), "bank", **terms | (of_fixed or {})),
        stream(index or floating(), "fund", **terms | (of_floating or {})),
    )
    return tag("swap", *legs, after)


def premium(amount=1_500_000, day="2026-05-29", payer="bank"):
    parties = between(payer, "fund" if payer == "bank" else "bank")
    return tag(
        "premium",
        parties,
        tags(paymentAmount=tags(currency="ZAR", amount=amount), paymentDate=adjustable(day, "FOLLOWING")),
    )


def trade(product, name="T1", day="2026-05-27", after=""):
    ids = (
        tag("partyTradeIdentifier", tag("partyReference", href=party), tags(tradeId=each))
        for party, each in (("bank", name), ("fund", f"F-{name}"))
    )
    return tag("trade", tag("tradeHeader", *ids, tags(tradeDate=day)), product, after)


def message(*trades, root="dataDocument", parties=("bank", "fund")):
    named = (
        tag("party", tags(partyId=f"{each.upper()}-LEI", partyName=f"Illustrative {each}"), id=each) for each in parties
    )
    body = tag(root, *trades, *named, xmlns="http://www.fpml.org/FpML-5/confirmation", fpmlVersion="5-13")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n'
