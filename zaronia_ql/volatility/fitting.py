"""From cap and swaption quotes to the surface that reprices them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Indices, Serials
from zaronia_ql.legs.problems import Problems
from zaronia_ql.values.errors import InputError, listed
from zaronia_ql.volatility.formulas import Model
from zaronia_ql.volatility.quotes import VolQuote
from zaronia_ql.volatility.smiles import SAME_STRIKE, CapletSurface, Smile, Surface, SwaptionCube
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
            shown = {
                reason: ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
                for reason, names in by_reason.items()
            }
            raise InputError(listed([f"the volatility quote {names}: {reason}" for reason, names in shown.items()]))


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
    time_value, vols, today = np.zeros(len(given)), np.full(len(given), np.nan), priced[0][1].today
    for places, quoted in priced:
        time_value[places] = quoted.time_value
        vols[places[quoted.strip.owner]] = quoted.vol if quoted.model == model else np.nan
    strips = [replace(quoted.strip, owner=places[quoted.strip.owner]) for places, quoted in priced]
    names = (name for name in Strip.__dataclass_fields__ if name != "count")
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in strips]) for name in names}
    strip = Strip(count=len(given), **arrays)
    quotes = _Quotes(given, vols, strip.take(strip.live), time_value, model, decay, problems)
    problems.where(strip.total(strip.live) == 0, "it has no time left to expiry")
    quotes.raise_problems()
    return (_strip_caps if given[0].family == "cap" else _cube)(quotes, today, sabr_beta)


def _by_quote(strip: Strip, values: Floats | Serials) -> Floats:
    """Each quote's largest value over its optionlets."""
    largest = np.full(strip.count, -np.inf)
    np.maximum.at(largest, strip.owner, values)
    return largest


def _smile(quotes: _Quotes, members: Indices, strikes: Floats, vols: Floats) -> Smile:
    order = [at for at in members[np.argsort(strikes[members], kind="stable")].tolist() if np.isfinite(vols[at])]
    kept = order[:1]
    for at in order[1:]:
        if strikes[at] - strikes[kept[-1]] > SAME_STRIKE:
            kept.append(at)
        elif abs(vols[at] - vols[kept[-1]]) > _SAME_VOL:
            quotes.problems.add(
                at, InputError(f"{quotes.given[kept[-1]]} sets the same point of the surface: keep one")
            )
    return Smile(strikes[kept], vols[kept])


def _strip_caps(quotes: _Quotes, today: int, beta: float | None) -> CapletSurface:
    """Pillar by pillar, each quote's last caplets take the volatility that its earlier ones leave room for."""
    strip, model = quotes.strip, quotes.model
    ends, strikes = _by_quote(strip, strip.expiry).astype(np.int64), _by_quote(strip, strip.strike)
    surface = CapletSurface(model, quotes.decay, np.empty(0, np.int64), ())
    for pillar in np.unique(ends).tolist():
        own = strip.take(ends[strip.owner] == pillar)
        known = own.expiry <= surface.pillars.max(initial=0)
        early, late, left = own.take(known), own.take(~known), quotes.time_value
        if known.any():
            left = (
                left - Quoted(early, model, quotes.decay, surface.vols(early.expiry, early.strike)[0], today).time_value
            )
        time, members = late.time(today, quotes.decay), np.flatnonzero(ends == pillar)
        vols = flat_vol(late, model, time, left)
        quotes.problems.where(
            (ends == pillar) & np.isnan(vols),
            lambda at, left=left: (
                "no caplet volatility fits it, as it is too "  # type: ignore[misc]
                f"{'low' if left[at] < 0 else 'high'} beside the shorter quotes at its strike. Correct or remove it"
            ),
        )
        if len((smile := _smile(quotes, members, strikes, vols)).strikes):
            if beta is not None:
                smile = smile.fitted(
                    model, float(np.average(late.forward, weights=late.weight)), float(time.mean()), beta
                )
            surface = replace(surface, pillars=np.append(surface.pillars, pillar), smiles=(*surface.smiles, smile))
    quotes.raise_problems()
    return surface


def _cube(quotes: _Quotes, today: int, beta: float | None) -> SwaptionCube:
    strip, model = quotes.strip, quotes.model
    expiry, length, forward = (_by_quote(strip, each) for each in (strip.expiry, strip.length, strip.forward))
    offsets = np.round(_by_quote(strip, strip.strike - strip.forward), 14)
    vols = quotes.vols
    if np.isnan(vols).any():
        vols = np.where(np.isnan(vols), flat_vol(strip, model, strip.time(today, "none"), quotes.time_value), vols)
    quotes.problems.where(np.isnan(vols), "it has no Normal volatility: check it")
    smiles: dict[int, dict[float, Smile]] = {}
    for day, years in sorted(set(zip(expiry.tolist(), length.tolist(), strict=True))):
        members = np.flatnonzero((expiry == day) & (length == years))
        smile, rate = _smile(quotes, members, offsets, vols), float(forward[members[0]])
        fitted = smile if beta is None else smile.fitted(model, rate, (day - today) / DAYS_IN_YEAR, beta, rate)
        smiles.setdefault(int(day), {})[years] = fitted
    quotes.raise_problems()
    return SwaptionCube(model, smiles)
