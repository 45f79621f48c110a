"""A product that the library has never heard of, in one file and one line of the registry."""

import math
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
import pytest

import zaronia_ql as zq
from tests.markets import flat
from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.legs.leg import discounted
from zaronia_ql.products.protocol import Pricer, Product
from zaronia_ql.products.registry import PRODUCTS
from zaronia_ql.products.results import Flows, PeriodRows, Value
from zaronia_ql.products.terms import Trade


class Annuity(Trade[OISConvention]):
    """Pays `rate` and `bonus` on the dates of a swap."""

    convention_model = OISConvention

    product: Literal["annuity"] = "annuity"
    bonus: float = 0.0

    @property
    def standard_convention(self):
        return "ZAR-OIS"


class Annuities(Pricer[Annuity]):
    @classmethod
    def schedule(cls, batch, holidays, problems):
        return [PeriodRows.of(batch.periods(batch.trade.rules.day_count, holidays, problems)[1])]

    @cached_property
    def flows(self):
        _, periods = self.batch.periods(self.trade.rules.day_count, self.market.holidays, self.problems)
        rate = self.batch.numbers["rate"][periods.owner] + self.trade.bonus
        amount = self.trade.sign * periods.notional * periods.fraction * rate
        return Flows(owner=periods.owner, kind="interest", payment_date=periods.payment, amount=amount)

    def cashflows(self):
        return [self.flows]

    def value(self):
        flows = self.flows
        factors = discounted(self.market, "ZARONIA", flows.payment_date, flows.owner, self.problems)
        npv = np.bincount(flows.owner, flows.amount * factors, len(self.batch))
        return Value(npv=npv, rate=self.batch.numbers["rate"])

    def curves(self):
        return {"ZARONIA"}


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(PRODUCTS, "annuity", Product(terms=Annuity, pricer=Annuities, columns={"bonus": "spread"}))


@pytest.fixture
def book(write):
    rows = ["a,annuity,2026-05-27,2Y,100m,7%,long,25bp", "b,annuity,2026-05-27,1Y,50m,6%,short,25bp"]
    rows += ["swap,ois,2026-05-27,1Y,100m,ATM,long,"]
    return write("trades.csv", "\n".join(["id,product,trade_date,tenor,notional,rate,side,bonus", *rows]))


TODAY = date(2026, 5, 27)
PAYMENTS = {369: 7.25e6, 735: 7.25e6 * 368 / 365}  # trade a's, by days from today


def value(rate):
    return sum(amount * math.exp(-rate * days / 365) for days, amount in PAYMENTS.items())


def test_schedule_cashflows_and_price(book):
    assert [(day.date() - TODAY).days for day in zq.schedule(book).query("id == 'a'").payment_date] == [*PAYMENTS]
    assert zq.cashflows(book, flat(TODAY)).amount[:3].tolist() == pytest.approx([*PAYMENTS.values(), -3.125e6])
    expected = [value(0.07), -3.125e6 * math.exp(-0.07 * 369 / 365), 0]
    assert zq.price(book, flat(TODAY)).npv.tolist() == pytest.approx(expected, abs=1e-6)


def test_risk_and_scenarios(book):
    market = flat(TODAY)
    delta = zq.risk(book, market).query("id == 'a'").delta.sum()
    assert delta == pytest.approx((value(0.0701) - value(0.0699)) / 2, rel=1e-8)
    assert zq.gamma(book, market).gamma[0] == pytest.approx(value(0.0701) + value(0.0699) - 2 * value(0.07), rel=1e-6)
    assert zq.scenario_pnl(book, market, zq.Scenario.parallel("1%")).pnl[0] == pytest.approx(value(0.08) - value(0.07))


def test_it_is_hedged_drawn_and_run_by_the_commands(book, cli):
    market = zq.Market.example()
    hedged = [*zq.read_trades(book), *zq.read_trades(zq.hedge(book, market))]
    assert zq.risk(hedged, market, by="currency").delta.abs().max() < 1e-3
    assert zq.plot_timeline(book).axes[0].get_yticklabels()[0].get_text() == "a"
    assert "a,annuity,ZAR," in cli("price", book, "--example", "--format", "csv").out


def test_what_it_does_not_offer_is_refused_by_name(book):
    with pytest.raises(zq.InputError, match="no instrument for the product annuity"):
        zq.build(zq.read_trades(book)[0], flat(TODAY))
    assert zq.explain(book, flat(TODAY)).empty
