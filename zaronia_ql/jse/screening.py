"""Which contributions count: steps 3 and 5 of the note, and its rules on who qualifies."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction
from itertools import chain, product
from math import isclose
from statistics import median

from zaronia_ql.conventions.jse import ATM, BondOptionConvention
from zaronia_ql.jse.contributions import Contribution, Point, Quotes, point_name
from zaronia_ql.jse.contributors import Contributor, Exclusion
from zaronia_ql.jse.conversion import Conversion, Levels
from zaronia_ql.jse.days import Days
from zaronia_ql.jse.previous import Previous
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.numbers import exact

_VERDICTS = ("one-way", "newcomer", "third party", "outlier")
"""The rules that keep a contribution out of the blend although it stands."""
_AS_BEFORE = "as in the previous calibration, "


@dataclass
class Entry:
    """One contributor's part in a calibration."""

    contributor: Contributor
    weeks: int = 0
    """Its unbroken weeks of contributions, with this one."""
    contribution: Contribution | None = None
    carried: bool = False
    unchanged: bool = False
    """Whether it brings an ad-hoc calibration no new level."""
    latest: Quotes = field(default_factory=dict)
    """What it last sent, today or before, whether or not that stands."""
    levels: Levels = field(default_factory=dict)
    """All that its contribution converts to."""
    counted: Levels = field(default_factory=dict)
    """Those of its levels that enter the blend."""
    exclusions: list[Exclusion] = field(default_factory=list)
    impact: float | None = None

    def exclude(self, rule: str, reason: str, expiry: date | None = None) -> None:
        self.exclusions.append(Exclusion(rule, reason, expiry))
        self.counted = {node: level for node, level in self.counted.items() if expiry and node[1] != expiry}


def _on_skew(sent: Quotes, last: Quotes) -> Quotes:
    """New ATM levels on a contributor's own last skew, so that a later week can carry the whole."""
    atm = {point: vol for point, vol in sent.items() if point[2] == ATM}
    moved = {
        point: float(exact(atm[centre]) + exact(vol) - exact(last[centre]))
        for point, vol in last.items()
        if (centre := (*point[:2], ATM)) in atm and centre in last
    }
    return {point: vol for point, vol in (last | moved).items() if vol > 0} | atm


@dataclass(frozen=True)
class Screening:
    as_of: date
    ad_hoc: bool
    days: Days
    conversion: Conversion
    previous: Previous

    @property
    def rules(self) -> BondOptionConvention:
        return self.days.rules

    @property
    def strikes(self) -> tuple[float, ...]:
        """The moneyness that this calibration sets."""
        return (ATM,) if self.ad_hoc else self.rules.moneyness

    @property
    def stale(self) -> str | None:
        return self.previous.stale(self.as_of, self.days)

    def _points(self, strikes: Sequence[float]) -> list[Point]:
        grid = product(strikes, self.conversion.expiries, self.rules.tenor_months)
        return [(expiry, months, moneyness) for moneyness, expiry, months in grid]

    def _gap(self, contribution: Contribution, strikes: Sequence[float]) -> str | None:
        wanted = self._points(strikes)
        if missing := [point for point in wanted if point not in contribution.quotes]:
            return f"lacks {len(missing)} of {len(wanted)} points, such as {point_name(missing[0], self.rules)}"
        return None

    def _fault(self, who: Contributor, sent: Contribution | None, needed: Sequence[float]) -> Exclusion | None:
        deadline = datetime.combine(self.as_of, self.rules.contribution_deadline)
        if sent is None:
            return Exclusion("missing", "no contribution came")
        if who.role != "third_party" and who.received and who.received > deadline:
            return Exclusion("late", f"it came at {who.received:%Y-%m-%d %H:%M:%S}, after {deadline:%H:%M}")
        if gap := self._gap(sent, needed):
            return Exclusion("incomplete", f"it {gap}")
        if self.ad_hoc and self._repeats_what_was_set_aside(who.name, sent):
            return Exclusion("unchanged", "it repeats ATM levels that were set aside")
        return None

    def _same_atm(self, sent: Quotes, last: Quotes) -> bool:
        return all(point in last and isclose(sent[point], last[point]) for point in self._points((ATM,)))

    def _same_overrides(self, name: str, sent: Contribution) -> bool:
        """At the money. Only a template can withdraw one."""
        stood = self.previous.stood(name) or Contribution({})
        nodes = (future.node(ATM) for future in self.conversion.futures)
        stated = [node for node in nodes if sent.on_template or node in sent.overrides]
        return all(isclose(sent.overrides.get(node, 0), stood.overrides.get(node, 0)) for node in stated)

    def _repeats_what_stood(self, name: str, sent: Contribution) -> bool:
        stood = self.previous.stood(name)
        return stood is not None and self._same_atm(sent.quotes, stood.quotes) and self._same_overrides(name, sent)

    def _repeats_what_was_set_aside(self, name: str, sent: Contribution) -> bool:
        """Late levels that come again on time are new only if older ones stood in their place."""
        previous = self.previous
        set_aside = previous.stood(name) is None or bool(previous.excluded(name, "incomplete", "unchanged"))
        repeats = self._same_atm(sent.quotes, previous.latest.get(key(name), {}))
        return set_aside and repeats and self._same_overrides(name, replace(sent, on_template=False))

    def _carry(self, entry: Entry, fault: Exclusion, needed: Sequence[float]) -> None:
        name = entry.contributor.name
        if self.previous.contributions is None or self.stale:
            cause = self.stale or "no earlier contributions are known"
            raise InputError(f"{name}'s last levels are to stand, but {cause}: give the last calibration's workbook")
        last = self.previous.stood(name)
        gap = self._gap(last, needed) if last else "does not exist"
        if gap:
            entry.exclude(fault.rule, f"{fault.reason}, and its contribution to the previous calibration {gap}")
        else:
            entry.contribution, entry.carried = last, True
            entry.exclude(fault.rule, f"{fault.reason}: its previous levels and overrides stand instead")

    def _ad_hoc_answer(self, name: str, sent: Contribution) -> Contribution:
        """Its wings' overrides stay, as the skew does."""
        last = self.previous.stood(name) or Contribution({})
        overrides = {node: vol for node, vol in last.overrides.items() if node[2] != ATM}
        overrides |= {node: vol for node, vol in sent.overrides.items() if node[2] == ATM}
        return Contribution(_on_skew(sent.quotes, last.quotes), overrides)

    def _latest(self, name: str, sent: Contribution | None) -> Quotes:
        last, today = self.previous.latest.get(key(name), {}), sent.quotes if sent else {}
        return _on_skew(today, last) if self.ad_hoc else today or last

    def _admit(self, entry: Entry, sent: Contribution | None) -> None:
        """Find the contribution that stands: today's, the last one, or none."""
        who = entry.contributor
        needed = (ATM,) if who.role == "third_party" else self.strikes
        if fault := self._fault(who, sent, needed):
            entry.unchanged = self.ad_hoc
            if who.carry or self.ad_hoc:
                self._carry(entry, fault, needed)
            else:
                entry.exclude(fault.rule, fault.reason)
        elif sent and self.ad_hoc:
            entry.unchanged = self._repeats_what_stood(who.name, sent)
            entry.contribution = (
                self.previous.stood(who.name) if entry.unchanged else self._ad_hoc_answer(who.name, sent)
            )
        else:
            entry.contribution = sent

    def _count_weeks(self, entry: Entry) -> int:
        """Bring its unbroken weeks up to date, and give the whole weeks that it had behind it."""
        who, name = entry.contributor, key(entry.contributor.name)
        before = who.weeks if self.stale else self.previous.weeks.get(name, who.weeks)
        if not self.ad_hoc and self.days.weekly(self.as_of, self.as_of):
            # A newcomer earns its weeks by contributing in each: one contribution, carried, is still one.
            on_trial = who.role == "newcomer" and before < self.rules.newcomer_weeks
            kept_up = entry.contribution and not (entry.carried and on_trial)
            entry.weeks = before + 1 if kept_up else 0
            return before
        entry.weeks = before
        # Its last week on trial runs until the next weekly calibration.
        waiting = self.previous.weeks.get(name) and name not in map(key, self.previous.counted)
        return before - 1 if waiting and not self.stale else before

    def entry(self, who: Contributor, sent: Contribution | None) -> Entry:
        """The contribution that stands for a contributor, and whether it may count."""
        entry = Entry(who, latest=self._latest(who.name, sent))
        self._admit(entry, sent)
        weeks_behind = self._count_weeks(entry)
        if entry.contribution:
            self._qualify(entry, entry.contribution, weeks_behind)
        return entry

    def uphold(self, entry: Entry) -> None:
        """Unchanged levels keep the verdict of the calibration that judged them, which saw their skew too."""
        for rule, reason, expiry in self.previous.excluded(entry.contributor.name, *_VERDICTS):
            if entry.unchanged and any(expiry in (None, node[1]) for node in entry.counted):
                entry.exclude(rule, _AS_BEFORE + reason.removeprefix(_AS_BEFORE), expiry)

    def _qualify(self, entry: Entry, contribution: Contribution, weeks: int) -> None:
        who, rules = entry.contributor, self.rules
        gap = self._gap(contribution, self.strikes)
        if gap and any(point[2] != ATM for point in (*contribution.quotes, *contribution.overrides)):
            entry.exclude("incomplete skew", f"it {gap}: only its ATM levels count")
        entry.levels = entry.counted = self.conversion.levels(contribution, (ATM,) if gap else self.strikes)
        if not who.two_way:
            entry.exclude("one-way", "it does not show two-way prices")
        if who.role == "newcomer" and weeks < rules.newcomer_weeks:
            entry.exclude("newcomer", f"it has {weeks} of the {rules.newcomer_weeks} unbroken weeks behind it")
        if who.role == "third_party" and not rules.third_parties_count:
            entry.exclude("third party", "the convention shows third parties' levels and does not count them")


def _yield_vols(entry: Entry, rules: BondOptionConvention) -> Iterator[tuple[str, date, Fraction, bool]]:
    """Each volatility's name, expiry and level, and whether the contributor gave it, as we derive the others."""
    in_use = {node[1:] for node in entry.counted}
    for point, vol in entry.contribution.quotes.items() if entry.contribution else ():
        if (point[0], point[2]) in in_use:
            yield point_name(point, rules), point[0], exact(vol), True
    for (code, expiry, moneyness), level in entry.counted.items():
        name = f"the override of {code} {expiry} at {moneyness:.0%}, as a yield volatility,"
        yield name, expiry, exact(level.yield_vol), level.overridden


def exclude_outliers(entries: Sequence[Entry], rules: BondOptionConvention) -> None:
    """One pass, against medians that include the contributor itself. An override is tested like a quote."""
    vols = [list(_yield_vols(entry, rules)) for entry in entries]
    by_name: Mapping[str, list[Fraction]] = defaultdict(list)
    for name, _, vol, _ in chain.from_iterable(vols):
        by_name[name].append(vol)
    medians = {name: median(levels) for name, levels in by_name.items()}
    for entry, contributed in zip(entries, vols, strict=True):
        far: dict[date | None, list[tuple[Fraction, str, Fraction]]] = defaultdict(list)
        for name, expiry, vol, given in contributed:
            if given and (distance := abs(vol - medians[name])) >= exact(rules.outlier_distance):
                far[expiry if rules.outlier_scope == "expiry" else None].append((distance, name, vol))
        for scope, outliers in far.items():
            distance, name, vol = max(outliers, key=lambda each: each[0])
            others = f", and {len(outliers) - 1} more are {rules.outlier_distance:.2%} or further from theirs"
            entry.exclude(
                "outlier",
                f"{name} is {float(vol):.2%}, {float(distance):.2%} from the median of {float(medians[name]):.2%}"
                + (others if outliers[1:] else ""),
                scope,
            )
