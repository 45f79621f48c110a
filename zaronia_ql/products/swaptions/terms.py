"""Swaptions, their straddles, and wedges."""

from contextlib import suppress
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.jibar import JibarRules, JibarSwaptionConvention
from zaronia_ql.conventions.linear import OISConvention, SwapConvention, TermSwapConvention
from zaronia_ql.conventions.options import SwaptionConvention, UnderlyingRules
from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays
from zaronia_ql.dates.schedules import Roll, roll
from zaronia_ql.products.caps.terms import CapFloor
from zaronia_ql.products.options.terms import Option
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import Amount, Date, Rate, one_of, several
from zaronia_ql.values.periods import Period, is_fra_style, nearest_period, parse_period
from zaronia_ql.volatility.formulas import CALL, PUT

SYNONYMS = {"payer": "payer_swaption", "receiver": "receiver_swaption", "straddle_swaption": "swaption_straddle"}
_Product = Literal[
    "payer_swaption",
    "receiver_swaption",
    "swaption_straddle",
    "wedge",
    "jibar_payer_swaption",
    "jibar_receiver_swaption",
    "jibar_swaption_straddle",
]
_PARTS = {
    "payer_swaption": ((CALL, 1),),
    "receiver_swaption": ((PUT, 1),),
    "swaption_straddle": ((CALL, 1), (PUT, 1)),
    "wedge": ((CALL, -1), (PUT, -1)),
}
_SHARED_DATES = ("calendar", "spot_calendar", "spot_lag", "business_day_convention", "date_generation", "end_of_month")
"""The rows that a wedge's caplets take from its swap, so that both cover the same days."""
_OF_THE_FALLBACK = ("fallback", "fallback_spread", "cessation_date", "definitions")
_OF_THE_SWAP = ("calendar", "business_day_convention", "spot_lag", "accrual_period", "payment_lag", *_OF_THE_FALLBACK)
"""The rows of an option's table that its swap takes."""
_Exercised = Literal["yes", "no", "payer", "receiver"]


def one_or_more(rates: object) -> object:
    return listed if isinstance(listed := several(rates), list | tuple) else (rates,)


def underlying_rules(rules: UnderlyingRules, length: Period) -> SwapConvention:
    """The convention of an option's swap of this length, with the rows that the option's table gives it."""
    choices = [convention(name) for name in dict.fromkeys((rules.underlying, rules.long_underlying)) if name]
    if not all(
        isinstance(each, OISConvention | TermSwapConvention) and each.currency == rules.currency for each in choices
    ):
        raise InputError(f"the underlying of {rules.name} must be a convention of a {rules.currency} swap")
    standard: SwapConvention = choices[0]
    if len(choices) > 1 and rules.accrual_period:
        agreed = [each for each in choices if parse_period(each.accrual_period) == parse_period(rules.accrual_period)]
        if not agreed:
            raise InputError(f"accrual_period must be {' or '.join(each.accrual_period for each in choices)}")
        standard = agreed[0]
    elif len(choices) > 1 and length.years > parse_period(rules.short_up_to or "0M").years:
        if length.years < parse_period(rules.long_from or "0M").years:
            periods = " or ".join(each.accrual_period for each in choices)
            raise InputError(
                f"between {rules.short_up_to} and {rules.long_from} the parties agree the swap's periods: "
                f"set accrual_period to {periods}"
            )
        standard = choices[1]
    if standard.fixed_leg or standard.pays_in_advance:
        raise InputError(f"an option's swap pays net and in arrears, and {standard.name} does not: change underlying")
    if isinstance(rules, JibarSwaptionConvention) and not isinstance(standard, JibarRules):
        raise InputError(
            f"{rules.name} is for options on Jibar swaps, and {standard.name} is not one: change underlying"
        )
    own = ((name, value) for name in _OF_THE_SWAP if (value := vars(rules).get(name)) is not None)
    changes = {name: value for name, value in own if value != getattr(standard, name)}
    if isinstance(standard, JibarRules) and "accrual_period" in changes:
        changes["index"] = f"JIBAR{parse_period(changes['accrual_period']).months}M"
    return standard.replace(**changes) if changes else standard


def with_usual_swap(standard: Any, own: UnderlyingRules, length: Period) -> Convention:
    """The standard table. It names its swap's period and lag if the trade does, so that the two can be compared."""
    table: Convention = standard
    if own.payment_lag is not None:
        table = table.replace(payment_lag=convention(standard.underlying).payment_lag)
    with suppress(InputError):  # the table leaves it to the parties
        if own.accrual_period:
            return table.replace(accrual_period=underlying_rules(standard, length).accrual_period)
    return table


class Swaption(Option[SwaptionConvention]):
    """An option to enter a swap at `rate`. The tenor `1Y5Y` expires in a year, into a five-year swap.

    With `exercise_style="american"` it can be exercised on any day of that year, into a five-year swap from then.
    A long wedge buys the forward cap and floor straddle and sells the swaption straddle, at one strike.
    """

    convention_model = SwaptionConvention

    product: Annotated[_Product, one_of("product", _Product, SYNONYMS)]
    exercised: Annotated[_Exercised, one_of("answer", _Exercised)] | None = None
    """From expiry on: `yes` or `no`; for a straddle or wedge, `payer`, `receiver` or `no`."""
    expiry_rate: Annotated[tuple[Rate, ...], BeforeValidator(one_or_more)] = ()
    """The swap's market rate at expiry, or a panel's rates to average. Without `exercised`, it decides fallback."""
    settlement_amount: Annotated[Amount, Field(ge=0)] | None = None
    """For cash settlement after the expiry date: the amount that was agreed."""
    exercise_date: Date | None = None
    """The day of an American option's early exercise."""

    @model_validator(mode="after")
    def _american(self) -> "Swaption":
        if self.exercise_date and (not self.is_american or self.exercised == "no"):
            raise InputError("exercise_date is for an American option that was exercised")
        if self.is_american and len(self.parts) > 1:
            raise InputError(f"an American {self.product} is several rights: give each payer and receiver on its own")
        if self.is_american and self.premium_bp is not None:
            raise InputError("an American is valued from European swaptions: give a volatility, or agreed_premium")
        if self.is_american and not self.tenor:
            raise InputError(
                "an American swaption needs its swap's tenor. For a swap that ends on a set date, "
                "use bermudan_swaption with exercise_style american"
            )
        return self

    @model_validator(mode="after")
    def _has_an_expiry(self) -> "Swaption":
        if self.tenor and is_fra_style(self.tenor):
            raise InputError(f"{self.tenor} is a FRA's notation, in months: write a swaption's units, as in 1Y5Y")
        if not self.forward_period and not self.effective_date:
            raise InputError("a swaption needs its expiry: write the tenor as 1Y5Y, or give effective_date")
        return self

    @model_validator(mode="after")
    def _quote_and_outcome(self) -> "Swaption":
        if self.product == "wedge" and self.premium_bp is not None:
            raise InputError("a wedge's premium determines no volatility: give a volatility, or agreed_premium")
        if self.exercised == "yes" and len(self.parts) > 1:
            raise InputError("say which side of the straddle was exercised: payer or receiver")
        if self.exercised_as and self.exercised_as not in dict(self.parts):
            raise InputError(f"a {self.product} cannot be exercised as a {self.exercised}")
        if self.settlement_amount is not None and self.rules.settlement != "cash":
            raise InputError("settlement_amount is for cash settlement: set settlement to cash")
        if self.settlement_amount and self.exercised == "no":
            raise InputError("it cannot both have a settlement_amount and have lapsed: keep one")
        return self

    @model_validator(mode="after")
    def _has_its_swap(self) -> "Swaption":
        swap = self.swap_rules  # reading it refuses any trade whose swap's terms are left to the parties
        if self.product.startswith("jibar") and not isinstance(swap, JibarRules):
            raise InputError(f"{self.rules.name} is no convention for Jibar: use JIBAR-SWAPTION, or one based on it")
        return self

    @property
    def parts(self) -> tuple[tuple[int, int], ...]:
        """Each swaption: payer (a call) or receiver (a put), and bought or sold by the long side."""
        return _PARTS[self.product.removeprefix("jibar_")]

    @property
    def buys_and_sells(self) -> bool:
        return self.product == "wedge"

    @property
    def is_american(self) -> bool:
        return self.rules.exercise_style == "american"

    @property
    def is_decided(self) -> bool:
        """Whether it says that it was exercised or has lapsed, or what it settles at."""
        return bool(self.exercised or self.exercise_date or self.expiry_rate) or self.settlement_amount is not None

    @property
    def valued_alone(self) -> bool:
        return self.is_american

    @property
    def length_picks_terms(self) -> bool:
        return self.rules.long_underlying is not None

    @property
    def exercised_as(self) -> int | None:
        """The call or put that was exercised; 0 if it lapsed; None if the trade does not say."""
        answer = "yes" if self.exercise_date and not self.exercised else self.exercised
        return {"yes": self.parts[0][0], "payer": CALL, "receiver": PUT, "no": 0, None: None}[answer]

    @property
    def standard_convention(self) -> str:
        return "JIBAR-SWAPTION" if self.product.startswith("jibar") else f"{self.currency or 'ZAR'}-SWAPTION"

    @property
    def is_on_jibar(self) -> bool:
        return isinstance(self.swap_rules, JibarRules)

    @property
    def _length(self) -> Period:
        start, tenor = self.effective_date or self.forward_period.after(self.trade_date), self.parsed_tenor
        return tenor.length if tenor else nearest_period(start, self.maturity_date or start)

    @cached_property
    def swap_rules(self) -> SwapConvention:
        return underlying_rules(self.rules, self._length)

    def roll(self, holidays: Holidays = NO_ADDITIONS) -> Roll:
        return roll(self.swap_rules, holidays, self.rules.exercise_calendar)._replace(
            forward_rule=self.rules.forward_rule
        )

    def _standard_table(self) -> Convention:
        return with_usual_swap(super()._standard_table(), self.rules, self._length)

    def premium_terms(self) -> tuple[str, int]:
        """The trade's own `premium_type` and `premium_lag` count before the table's special cases."""
        given = dict(self.overrides)
        kind, lag = self.rules.premium_terms(self.product == "wedge" and "premium_type" not in given)
        return kind, given.get("premium_lag", lag)

    def cap_part(self) -> CapFloor:
        """A wedge's cap and floor straddle, before its strike is set to the swaption's."""
        dates = ("trade_date", "tenor", "effective_date", "maturity_date")
        shared = {name: getattr(self, name) for name in (*dates, "notional", "rate", "side", "black_vol", "normal_vol")}
        shared |= {"csa": self.rules.csa, "decay": self.rules.decay}
        table, swap = convention(self.rules.wedge_cap), self.swap_rules
        shared |= {name: value for name in _SHARED_DATES if (value := getattr(swap, name)) != getattr(table, name)}
        if isinstance(swap, JibarRules) and isinstance(table, JibarRules):
            shared |= {name: getattr(swap, name) for name in ("index", "accrual_period", *_OF_THE_FALLBACK)}
        return CapFloor(product="cap_floor_straddle", convention=self.rules.wedge_cap, **shared)
