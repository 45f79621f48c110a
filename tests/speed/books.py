"""Whole books beside well-written plain QuantLib, in one run: python -m tests.speed.books [part ...]

The parts are swaps, products, mixed, breaks, growth, small and start. docs/speed.md gives the method.
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import partial

import numpy as np
import QuantLib as ql

import zaronia_ql as zq
from tests.speed import samples
from tests.speed.plain import Desk, Swaps
from tests.speed.samples import LEVELS, TODAY, market

SAMPLE, MIXED_SAMPLE, SCENARIO_SAMPLE, BP = 2000, 40, 10, 1e-4


def timed(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def seconds(*works, repeats=9):
    """Each one's least processor time, and its result. They take turns, so that a slow spell falls on all alike.

    A work first gives the function to time, so that what it does until then is not counted.
    """
    runs = [[timed(work()) if at == repeats - 1 else timed(work())[:1] for work in works] for at in range(repeats)]
    return [(min(run[at][0] for run in runs), runs[-1][at][1]) for at in range(len(works))]


def ours(report, *arguments, book, **options):
    """On a new market each time, so that the time includes its curves and surfaces."""
    return lambda: partial(report, book, market(), *arguments, **options)


def show(work, ratio, target, *, faster=False, note=""):
    met = "" if target is None else "met" if (ratio >= target if faster else ratio <= target) else "MISSED"
    aim = "" if target is None else f"{'at least' if faster else 'at most'} {target}"
    print(f"{work:62}{ratio:7.1f}x {'faster ' if faster else 'as long'}  {aim:13}{met:8}{note}", flush=True)


def peak_memory():
    return f"peak memory so far {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB"


def gap(found, right):
    return f"differ by {np.abs(np.asarray(found) - right).max() / np.abs(right).max():.0e}"


def values(plain, rows):
    return [plain.ois(row)() for row in rows.itertuples()]


def ladders(plain, rows):
    """One bump a quote, which is half the work of our central ones."""
    swaps, bumped = [plain.ois(row) for row in rows.itertuples()], []
    today = [swap() for swap in swaps]
    for quote in plain.quotes["zaronia_ois"].values():
        quote.setValue((level := quote.value()) + BP)
        bumped.append([swap() for swap in swaps])
        quote.setValue(level)
    return (np.array(bumped) - today).T.ravel()


def swaps():
    for name, book in (("seasoned", samples.swaps(100_000)), ("forward-starting", samples.forward_swaps(100_000))):
        for work, report, column, plain, target in (
            (f"Value 100,000 {name} OIS", zq.price, "npv", values, 50),
            ("The same with a ladder a trade", zq.risk, "delta", ladders, 150),
        ):
            theirs = partial(plain, Swaps(), book.head(SAMPLE))
            (own, found), (other, right) = seconds(ours(report, book=book), lambda theirs=theirs: theirs)
            note = f"{own * 1e3:.0f} ms; {gap(found[column][: len(right)], right)}"
            show(work, other / SAMPLE * len(book) / own, target, faster=True, note=note)


def products():
    plain, quarterly = samples.swaps(2000), samples.swaps(2000, accrual_period="3M")
    books = {"2,000 plain OIS": (plain, None, None)}
    for term, value in (("lookback", 5), ("observation_shift", 5), ("lockout", 2), ("averaging", "simple")):
        books[f"2,000 OIS with {term} {value}"] = (plain.assign(**{term: value}), plain, 3)
    books |= {
        "2,000 Jibar swaps": (samples.swaps(2000, "jibar_swap"), quarterly, 3),
        "2,000 OIS with legs apart": (quarterly.assign(fixed_accrual_period="1Y"), None, None),
        "2,000 notes": (samples.notes(2000), None, None),
        "250 basis swaps": (samples.basis_swaps(250), plain, 10),
        "1,000 caps": (samples.caps(1000), None, None),
        "1,000 swaptions": (samples.swaptions(1000), None, None),
        "2 Bermudans": (samples.bermudans(2), None, None),
    }
    for name, (book, like, target) in books.items():
        works = [ours(report, book=book) for report in (zq.price, zq.risk, zq.vega)]
        times = [each for each, _ in seconds(*works, ours(zq.price, book=plain if like is None else like))]
        if target:
            show(f"{name}: price, against plain OIS", times[0] / times[3], target)
        for report, own in zip(("risk", "vega"), times[1:3], strict=True):
            limit, note = 15 if "Bermudan" in name else 10, f"{own * 1e3:.0f} ms against {times[0] * 1e3:.0f}"
            show(f"{name}: {report}, against price", own / times[0], limit, note=note)


def _desk_moves(desk, scenarios):
    """Each is the quotes to set, and how many moves like it stand for the whole job."""
    live = {(name, tenor): quote for name, each in desk.quotes.items() for tenor, quote in each.items()}
    yield from (({quote: BP}, 1) for quote in live.values())
    yield from (({quote: BP / 100}, 1) for quote in desk.vols)
    for scenario in scenarios[:SCENARIO_SAMPLE]:
        sizes = {
            (name, tenor): size * (LEVELS[name, tenor] if not tenor else 1) for name, tenor, size in scenario.shifts
        }
        yield {quote: sizes[key] for key, quote in live.items()}, len(scenarios) / SCENARIO_SAMPLE


def _on_the_desk(parts, scenarios):
    """QuantLib's time by part, from a sample of each, and the sample's values."""
    spent, trades, today = Counter(), {}, {}
    spent["curves and surfaces"], desk = timed(Desk)
    spent["curves and surfaces"] += timed(desk.calculate)[0]
    for name, rows in parts.items():
        sample = list(rows.head(MIXED_SAMPLE).itertuples())
        built, trades[name] = timed(lambda sample=sample: [getattr(desk, row.product)(row) for row in sample])
        valued, today[name] = timed(lambda name=name: [trade() for trade in trades[name]])
        spent[name] = (built + valued) * len(rows) / len(sample)
    for moves, weight in _desk_moves(desk, scenarios):
        before = {quote: quote.value() for quote in moves}
        for quote, size in moves.items():
            quote.setValue(before[quote] + size)
        spent["curves and surfaces"] += weight * timed(desk.calculate)[0]
        for name, each in trades.items():
            if name in _MOVED_BY_VOLS or not moves.keys() <= set(desk.vols):
                spent[name] += (
                    weight * timed(lambda each=each: [trade() for trade in each])[0] * len(parts[name]) / len(each)
                )
        for quote, level in before.items():
            quote.setValue(level)
    return spent, today


_MOVED_BY_VOLS = ("caps", "swaptions", "Bermudans")


def mixed():
    parts, scenarios = samples.mixed(), zq.Scenario.history(samples.history(), market())
    book = samples.together(parts)

    def job(book, on):
        return zq.price(book, on), zq.risk(book, on), zq.vega(book, on), zq.scenario_pnl(book, on, scenarios)

    runs = []
    (own, (prices, *_)), _ = seconds(
        ours(job, book=book), lambda: lambda: runs.append(_on_the_desk(parts, scenarios)), repeats=5
    )
    spent, today = min(runs, key=lambda run: run[0].total())
    work, note = f"10,000 mixed: price, ladder, vega, {len(scenarios)} scenarios", f"{own:.1f} s; {peak_memory()}"
    show(work, spent.total() / own, 50, faster=True, note=note)
    first = dict(zip(parts, np.cumsum([0, *map(len, parts.values())]), strict=False))
    for name, taken in spent.most_common():
        agree = gap(prices.npv[first[name] : first[name] + len(today[name])], today[name]) if name in parts else ""
        print(f"    QuantLib's {name:22}{taken:6.1f} s  {agree}")


def growth():
    small, large = (samples.together(samples.mixed(size)) for size in (10_000, 100_000))
    few, many = (samples.random_scenarios(count) for count in (250, 2500))
    totals = partial(ours, by="currency")
    for work, less, more in (
        ("OIS, price", *(ours(zq.price, book=samples.swaps(size)) for size in (100_000, 1_000_000))),
        ("mixed trades, ladder totals", totals(zq.risk, book=small), totals(zq.risk, book=large)),
        ("scenarios, totals", *(totals(zq.scenario_pnl, each, book=small) for each in (few, many))),
    ):
        (short, _), (long, _) = seconds(less, more, repeats=5)
        show(f"Ten times the {work}", long / short, 12, note=f"{long:.1f} s; {peak_memory()}")


def small():
    quotes = {"zaronia_ois": {tenor: level for (name, tenor), level in LEVELS.items() if name == "zaronia_ois"}}
    (own, _), (other, plain) = seconds(
        lambda: lambda: zq.Market(TODAY, quotes=quotes).curve(), lambda: Swaps, repeats=100
    )
    show("Bootstrap the 26-quote curve", own / other, 1.5, note=f"{own * 1e3:.1f} ms")
    rows = samples.swaps(300)
    terms, tuples = rows.to_dict("records"), list(rows.itertuples())
    with (one := zq.Market(TODAY, quotes=quotes, fixings=samples.FIXINGS)).activate():
        (own, found), (every, right), (telescopic, _) = seconds(
            lambda: lambda: [zq.build(zq.OIS(**each), one).NPV() for each in terms],
            lambda: lambda: [plain.ois(row, telescopic=False)() for row in tuples],
            lambda: lambda: [plain.ois(row)() for row in tuples],
        )
    show(
        "Build and value one swap, with the same dates", own / every, 3, note=f"{own / 0.3:.2f} ms; {gap(found, right)}"
    )
    show("The same, against telescopic dates", own / telescopic, None)


def breaks():
    book = samples.swaps(2000).assign(id=range(2000), tenor="5Y")
    flows, wrong = zq.cashflows(book, market()), book.index % 20 == 0
    cases = {"no break": flows, "odd amounts": flows.assign(amount=flows["amount"] + 123.45 * (flows.index % 20 == 0))}
    for term, value in (("payment_lag", 0), ("day_count", "ACT/360")):
        cases[f"{term} {value}"] = zq.cashflows(book.assign(**{term: np.where(wrong, value, None)}), market())
    for name, theirs in cases.items():
        works = lambda theirs=theirs: partial(zq.reconcile, book, theirs, market()), ours(zq.cashflows, book=book)
        (own, found), (other, _) = seconds(*works, repeats=3)
        note = f"{own:.2f} s; {len(found)} breaks"
        show(f"Reconcile {len(flows):,} periods with {name}, against cashflows", own / other, None, note=note)


def start():
    """By the clock, in new processes that keep their bytecode, as an installed package does."""
    code = {"imports": ["-c", "import pandas, pydantic, QuantLib"], "ours": ["-m", "zaronia_ql", "price", "--example"]}
    times = {name: [] for name in code}
    with tempfile.TemporaryDirectory() as cache:
        for name in [*code] * 13:
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-E", "-X", f"pycache_prefix={cache}", *code[name]], capture_output=True, check=True
            )
            times[name].append(time.perf_counter() - began)
    own, other = min(times["ours"]), min(times["imports"])
    show("price --example, against importing pandas, pydantic, QuantLib", own / other, 2, note=f"{own:.2f} s")


def main(names):
    print(f"QuantLib {ql.__version__}")
    for part in (mixed, swaps, products, small, breaks, growth, start):
        if part.__name__ in names or not names:
            with market().activate():  # gives plain QuantLib its date and fixings
                part()


if __name__ == "__main__":
    main(sys.argv[1:])
