"""From screened contributions to the surface, on a scheduled day or ad hoc."""

from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta

from zaronia_ql.conventions.jse import ATM
from zaronia_ql.jse.blend import blended
from zaronia_ql.jse.contributions import Contribution
from zaronia_ql.jse.contributors import Contributor
from zaronia_ql.jse.futures import Node, Surface
from zaronia_ql.jse.screening import Entry, Screening, exclude_outliers
from zaronia_ql.values.errors import InputError, key, listed, warn


def _nodes(day: Screening, strikes: Sequence[float]) -> list[Node]:
    return [future.node(moneyness) for future in day.conversion.futures for moneyness in strikes]


def _blend(day: Screening, entries: Sequence[Entry], trial: Entry | None = None) -> Surface:
    levels = {entry.contributor.name: entry.levels if entry is trial else entry.counted for entry in entries}
    held = {entry.contributor.name: entry.contributor.open_interest for entry in entries}
    return blended(levels, held, _nodes(day, day.strikes), day.rules)


def _test_newcomers(day: Screening, entries: Sequence[Entry]) -> None:
    """How far each newcomer would move the surface of the established contributors."""
    established = [each for each in entries if each.contributor.role != "newcomer"]
    without, limit = _blend(day, established), day.rules.newcomer_max_impact
    for entry in (each for each in entries if each.contributor.role == "newcomer" and each.levels and without):
        with_it = _blend(day, [*established, entry], entry)
        entry.impact = max(abs(with_it[node] - vol) for node, vol in without.items())
        if limit is not None and entry.impact > limit and entry.counted:
            entry.exclude("newcomer", f"it would move a price volatility by {entry.impact:.3%}, over {limit:.3%}")


def _on_last_skew(day: Screening, atm: Surface) -> Surface:
    """Each wing keeps its distance from the ATM level."""
    old, nodes = day.previous.surface, _nodes(day, day.rules.moneyness)
    if missing := dict.fromkeys(f"{node[0]} {node[1]}" for node in nodes if node not in old):
        raise InputError(
            f"an ad-hoc calibration keeps the last skew, and the previous surface has none for {', '.join(missing)}: "
            "give the last calibration's workbook, or leave those futures out"
        )
    return {node: atm[*node[:2], ATM] + (old[node] - old[*node[:2], ATM]) for node in nodes}


def _check_previous(day: Screening, contributors: Collection[Contributor]) -> None:
    due, calibrated = day.days.around(day.as_of - timedelta(1))[0], day.previous.calibrated
    if day.stale and day.ad_hoc:
        raise InputError(f"{day.stale}: an ad-hoc calibration needs that one's skew")
    if day.stale:
        warn(f"{day.stale}: changes are since the older one, and its count of newcomers' weeks is dropped")
    elif calibrated and calibrated < due:
        warn(f"the previous calibration is of {calibrated}, and passes over the month end's of {due}")
    no_record = day.previous.surface and day.previous.contributions is None
    if no_record and (new := [who.name for who in contributors if who.role == "newcomer" and not who.weeks]):
        warn(
            f"previous has no record of the weeks of {', '.join(new)}, so none is counted: "
            "give the last calibration's workbook, or the column weeks"
        )


def _check_panel(day: Screening, contributors: Collection[Contributor]) -> None:
    """An ad-hoc calibration asks all contributors, and starts from what the previous one made of each."""
    asked = {key(who.name) for who in contributors}
    if absent := [name for name in day.previous.counted if key(name) not in asked]:
        raise InputError(
            f"an ad-hoc calibration asks all contributors, and the previous one counted {', '.join(absent)}: "
            "add a row for each to the contributors"
        )
    if day.previous.exclusions is None:
        warn("the previous calibration's exclusions are not known, so none of them is kept: give its whole workbook")


def calibrate(
    day: Screening, contributors: Collection[Contributor], sent: Mapping[str, Contribution]
) -> tuple[Surface, list[Entry]]:
    _check_previous(day, contributors)
    entries = [day.entry(each, sent.get(each.name)) for each in contributors]
    if day.ad_hoc:
        _check_panel(day, contributors)
    if any(entry.counted and not entry.unchanged for entry in entries):
        exclude_outliers(entries, day.rules)
    for entry in entries:
        day.uphold(entry)
    _test_newcomers(day, entries)
    surface, nodes = _blend(day, entries), _nodes(day, day.strikes)
    if bare := [node for node in nodes if node not in surface]:
        reasons = [f"{each.contributor.name}: {why.reason}" for each in entries for why in each.exclusions]
        code, expiry, moneyness = bare[0]
        heading = f"no contribution is left for {code} {expiry} at {moneyness:.0%}: mend or add one"
        raise InputError(listed([heading, *reasons]))
    if len(entries) > 1 and any(sum(node in each.counted for each in entries) == 1 for node in nodes):
        warn("part or all of the surface rests on one contributor, to whom no cap can apply: see the exclusions")
    surface = _on_last_skew(day, surface) if day.ad_hoc else surface
    if low := [f"{code} {expiry} at {each:.0%}" for (code, expiry, each), vol in surface.items() if vol <= 0]:
        raise InputError(f"the skew takes the volatility to zero or below for {', '.join(low)}: check the ATM levels")
    return surface, entries
