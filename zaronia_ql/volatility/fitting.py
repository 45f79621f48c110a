"""From cap and swaption quotes to the surface that reprices them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Indices
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import along, distinct_markets, joined, markets_of, pick, placed, summed
from zaronia_ql.values.errors import InputError, listed, some
from zaronia_ql.volatility.formulas import Model
from zaronia_ql.volatility.quotes import VolQuote
from zaronia_ql.volatility.smiles import SAME_STRIKE, CapletSurface, Smile, Smiles, Surface, SwaptionCube
from zaronia_ql.volatility.strips import Quoted, Strip, flat_vol

_SAME_VOL = 1e-9


@dataclass(frozen=True)
class _Quotes:
    """All the quotes of one surface, as one strip."""

    given: Sequence[VolQuote]
    vols: Floats
    """Each one's flat volatility, if it came in the surface's model."""
    strip: Strip
    time_value: Floats
    model: Model
    decay: str
    problems: Problems

    def raise_problems(self) -> None:
        by_reason: dict[str, list[str]] = {}
        for at, error in sorted(self.problems.items()):
            by_reason.setdefault(str(error), []).append(str(self.given[at]))
        if by_reason:
            raise InputError(
                listed(f"the volatility quote {some(names, 3)}: {reason}" for reason, names in by_reason.items())
            )


def fit_surface(
    given: Sequence[VolQuote],
    priced: Sequence[tuple[Indices, Quoted]],
    problems: Problems,
    sabr_beta: float | None,
    model: Model | None = None,
) -> Surface:
    """`priced` are the quotes' options in groups, each with its places. The model is theirs, unless one is given."""
    models, decays = {quoted.model for _, quoted in priced}, {quoted.decay for _, quoted in priced}
    model = model or (models.pop() if len(models) == 1 else "normal")
    decay = decays.pop() if len(decays) == 1 else "none"
    count, today = len(given), priced[0][1].today
    time_value = placed(count, [(places, quoted.time_value) for places, quoted in priced])
    vols = placed(count, [(places[each.strip.owner], each.vol) for places, each in priced if each.model == model])
    strips = [replace(quoted.strip, owner=places[quoted.strip.owner]) for places, quoted in priced]
    names = (name for name in Strip.__dataclass_fields__ if name != "count")
    arrays: dict[str, Any] = {name: joined([getattr(each, name) for each in strips]) for name in names}
    strip = Strip(count=count, **arrays)
    quotes = _Quotes(given, vols, strip.take(strip.live), time_value, model, decay, problems)
    problems.where(strip.total(strip.live) == 0, "it has no time left to expiry")
    quotes.raise_problems()
    return (_strip_caps if given[0].family == "cap" else _cube)(quotes, today, sabr_beta)


def _last_optionlets(strip: Strip) -> Strip:
    """One a quote, in the quotes' order."""
    last = np.zeros(strip.count, np.int64)
    last[strip.owner] = np.arange(len(strip.owner))
    return strip.take(last)


def _through(quotes: _Quotes, members: Indices, strikes: Floats, vols: Floats) -> Smile:
    """One market's smile through those of some quotes that have a volatility, with a point a strike."""
    order = [at for at in np.argsort(strikes, kind="stable").tolist() if np.isfinite(vols[at])]
    kept = order[:1]
    for at in order[1:]:
        if strikes[at] - strikes[kept[-1]] > SAME_STRIKE:
            kept.append(at)
        elif abs(vols[at] - vols[kept[-1]]) > _SAME_VOL:
            twin = quotes.given[members[kept[-1]]]
            quotes.problems.add(members.item(at), InputError(f"{twin} sets the same point of the surface: keep one"))
    return Smile(strikes[kept], vols[kept])


class _Sabr(NamedTuple):
    """As `Smile.fitted` takes them."""

    forward: Floats
    years: float
    beta: float
    by_offset: bool


def _smile(quotes: _Quotes, members: Indices, strikes: Floats, vols: Floats, sabr: _Sabr | None) -> Smile:
    """On a stack it is in arrays, unless it is QuantLib's fit or its points run together. Those go market by market."""
    inputs = (pick(strikes, members), pick(vols, members), sabr.forward if sabr else np.zeros(1))

    def on_one(strikes: Floats, vols: Floats, forward: Floats) -> Smile:
        smile, rate = _through(quotes, members, strikes, vols), float(forward[0])
        if sabr is None:
            return smile
        return smile.fitted(quotes.model, rate, sabr.years, sabr.beta, origin=rate if sabr.by_offset else 0.0)

    if not (markets := markets_of(inputs)):
        return on_one(*inputs)
    quotes.raise_problems()
    order = np.argsort(inputs[0], kind="stable")
    in_arrays = Smile(along(inputs[0], order), along(inputs[1], order))
    if not sabr and (np.diff(in_arrays.strikes) > SAME_STRIKE).all():
        return in_arrays
    distinct, places = distinct_markets(inputs, markets)
    smiles = [on_one(*each) for each in zip(*distinct, strict=True)]
    return cast(Smile, Smiles([smiles[at] for at in places.tolist()]))


def _strip_caps(quotes: _Quotes, today: int, beta: float | None) -> CapletSurface:
    """Pillar by pillar, each quote's last caplets take the volatility that its earlier ones leave room for."""
    strip, model, last = quotes.strip, quotes.model, _last_optionlets(quotes.strip)
    surface = CapletSurface(model, quotes.decay, np.empty(0, np.int64), ())
    for pillar in np.unique(last.expiry).tolist():
        ends_here = last.expiry == pillar
        own = strip.take(ends_here[strip.owner])
        known = own.expiry <= surface.pillars.max(initial=0)
        early, late, left = own.take(known), own.take(~known), quotes.time_value
        if known.any():
            early_vols, _ = surface.of(early)
            left = left - Quoted(early, model, quotes.decay, early_vols, today).time_value
        time, members = late.time(today, quotes.decay), np.flatnonzero(ends_here)
        vols = flat_vol(late, model, time, left)
        quotes.problems.where(
            ends_here & np.isnan(vols),
            lambda at, left=left: (
                "no caplet volatility fits it, as it is too "  # type: ignore[misc]
                f"{'low' if left[at] < 0 else 'high'} beside the shorter quotes at its strike. Correct or remove it"
            ),
        )
        if np.isfinite(pick(vols, members)).any():
            forward = summed(late.forward * late.weight) / summed(late.weight)
            sabr = None if beta is None else _Sabr(forward, float(time.mean()), beta, by_offset=False)
            smiles = (*surface.smiles, _smile(quotes, members, last.strike, vols, sabr))
            surface = replace(surface, pillars=np.append(surface.pillars, pillar), smiles=smiles)
    quotes.raise_problems()
    return surface


def _cube(quotes: _Quotes, today: int, beta: float | None) -> SwaptionCube:
    strip, model, last = quotes.strip, quotes.model, _last_optionlets(quotes.strip)
    offsets, vols = np.round(last.strike - last.forward, 14), quotes.vols
    if np.isnan(vols).any():
        vols = np.where(np.isnan(vols), flat_vol(strip, model, strip.time(today, "none"), quotes.time_value), vols)
    quotes.problems.where(np.isnan(vols), "it has no Normal volatility: check it")
    smiles: dict[int, dict[float, Smile]] = {}
    for day, years in sorted(set(zip(last.expiry.tolist(), last.length.tolist(), strict=True))):
        members = np.flatnonzero((last.expiry == day) & (last.length == years))
        forward, time = pick(last.forward, members[:1]), (day - today) / DAYS_IN_YEAR
        sabr = None if beta is None else _Sabr(forward, time, beta, by_offset=True)
        smiles.setdefault(day, {})[years] = _smile(quotes, members, offsets, vols, sabr)
    quotes.raise_problems()
    return SwaptionCube(model, smiles)
