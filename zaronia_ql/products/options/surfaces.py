"""The market's volatility surface for one kind of option, from the options that its quotes stand for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.dates.serials import Indices
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import pick
from zaronia_ql.market.snapshot import VOLS, Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.fitting import fit_surface
from zaronia_ql.volatility.formulas import Model
from zaronia_ql.volatility.quotes import Family, VolQuote
from zaronia_ql.volatility.smiles import Surface
from zaronia_ql.volatility.strips import Quoted, Strip, check_model, flat_vol


class _QuotedOptions(Protocol):
    @property
    def quoted(self) -> Quoted: ...

    def curves(self) -> set[str]: ...


@dataclass(frozen=True)
class MarketSurface:
    market: Snapshot
    family: Family
    currency: str
    terms: type[AnyTrade]
    pricer: Callable[[Batch[Any], Snapshot, Problems], _QuotedOptions]

    @cached_property
    def places(self) -> list[int]:
        """Where its quotes stand among the market's."""
        quotes, key = self.market.data.vols, (self.family, self.currency)
        return self.market.once(key, lambda: [at for at, q in enumerate(quotes) if (q.family, q.currency) == key])

    def _trade(self, quote: VolQuote) -> AnyTrade:
        """The option that is quoted, on a notional of 1."""
        terms: dict[str, Any] = {name: getattr(quote, name) for name in ("decay", "csa") if getattr(quote, name)}
        terms |= {"product": quote.instrument, "currency": quote.currency, "tenor": quote.tenor}
        try:
            return self.terms(
                trade_date=self.market.as_of, notional=1, rate=quote.strike, **terms | {quote.format: quote.value}
            )
        except InputError as error:
            raise InputError(f"the volatility quote {quote}: {error}") from None

    def _batched(self) -> list[Batch[Any]]:
        return Batch.gathered({row: self._trade(self.market.data.vols[at]) for row, at in enumerate(self.places)})

    @property
    def batches(self) -> list[Batch[Any]]:
        """The quoted options as trades, with each quote as the snapshot has it."""
        if not self.places:
            raise InputError(
                f"the market has no {self.currency} {self.family} volatilities: add them to a file named vols, "
                "or give the trade a black_vol, normal_vol or premium_bp"
            )
        quotes = self.market.vol_values(self.places)
        batches = self.market.once(("quoted options", self.family, self.currency), self._batched)
        return [
            replace(each, numbers=each.numbers | {each.trade.quote_format: pick(quotes, each.rows)}) for each in batches
        ]

    def curves(self) -> set[str]:
        """The curves that its quotes are valued on."""

        def of_quotes() -> set[str]:
            return {name for batch in self.batches for name in self.pricer(batch, self.market, Problems()).curves()}

        return self.market.once(("quoted on", self.family, self.currency), of_quotes) if self.places else set()

    def _priced(self, batches: list[Batch[Any]], problems: Problems) -> list[tuple[Indices, Quoted]]:
        priced = []
        for batch in batches:
            if (curve := discount_curve(self.currency, batch.trade.rules.csa)) not in self.market.names:
                raise InputError(
                    f"the volatility quotes are discounted on the {curve} curve, which the market lacks: add it, "
                    "or give the vols file a column csa that names the collateral that they were quoted under"
                )
            priced.append((batch.rows, self.pricer(batch, self.market, own := Problems()).quoted))
            problems.update(own.by_row(batch.rows))
        return priced

    def _held(self) -> list[Batch[Any]]:
        """The quoted options, each at the volatility that stays as it is when the curves are shifted."""
        held, wanted = [], self.market.data.held_vol
        for batch in self.batches:
            form = batch.trade.quote_format
            model: Model = wanted or ("black" if form == "black_vol" else "normal")
            if form != f"{model}_vol":
                quoted = self.pricer(batch, self.market, Problems()).quoted
                vols = flat_vol(quoted.strip, model, quoted.time, quoted.time_value)
                if np.isnan(vols).any():
                    quote = self.market.data.vols[self.places[batch.rows[np.isnan(vols)][0]]]
                    raise InputError(f"the quote {quote} has no {model} volatility to hold: leave out held_vol")
                batch = batch.with_terms(**{form: None, f"{model}_vol": vols})
            held.append(batch)
        return held

    def held(self) -> list[VolQuote]:
        """Its quotes, each as that volatility."""

        def restated(market: Snapshot) -> list[VolQuote]:
            quotes = [market.data.vols[at] for at in self.places]
            for batch in self._held() if quotes else ():
                form = batch.trade.quote_format
                for row, value in zip(batch.rows.tolist(), batch.numbers[form].tolist(), strict=True):
                    quotes[row] = quotes[row].replace(format=form, value=value)
            return quotes

        return self.market.derived(("restated", self.family, self.currency), {VOLS, *self.curves()}, restated)

    def _fit(self) -> Surface:
        market, problems, batches, model = self.market, Problems(), self.batches, None
        if (unmoved := market.unmoved(self.curves())) is not market:
            today = replace(self, market=unmoved)
            model, key = today.fitted().model, ("held", self.family, self.currency)
            batches = unmoved.derived(key, {VOLS, *self.curves()}, lambda each: replace(self, market=each)._held())
        quotes = [market.data.vols[at] for at in self.places]
        return fit_surface(quotes, self._priced(batches, problems), problems, market.data.sabr_beta, model)

    def fitted(self) -> Surface:
        """It is fitted again when a curve moves, so that it goes on repricing its quotes."""
        key = ("surface", self.family, self.currency)
        return self.market.derived(key, {VOLS, *self.curves()}, lambda market: replace(self, market=market)._fit())

    def quoted(self, strip: Strip, problems: Problems) -> Quoted:
        """The strip at the market's volatilities. Optionlets that are already set need none."""
        size, today = len(strip.owner), self.market.today
        if (live := strip.live & ~problems.failed(strip.count)[strip.owner]).any():
            try:
                surface = self.fitted()
            except InputError as error:
                problems.of((None, dict.fromkeys(np.flatnonzero(live).tolist(), error)), strip.owner)
            else:
                check_model(strip, surface.model, problems)
                vols, edges = surface.of(strip)
                vols[..., ~live], edges[..., ~live] = 0.0, 0
                return Quoted(strip, surface.model, surface.decay, vols, today, edges)
        return Quoted(strip, "normal", "none", np.zeros(size), today, np.zeros(size, np.int64))
