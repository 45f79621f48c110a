"""Steps 4, 6 and 7 of the JSE's note on bond options, and the worked examples of the bond pricing formula."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import pandas as pd

from zaronia_ql.conformance import jse_rules
from zaronia_ql.conformance.figures import Example, Figure, Histories, figures, worked_numbers
from zaronia_ql.conformance.jse_rules import NOTE, SPECIFICATION, level_quotes
from zaronia_ql.conventions.jse import ATM
from zaronia_ql.jse import days, reports, terms
from zaronia_ql.jse.blend import average
from zaronia_ql.jse.catalogue import bond
from zaronia_ql.jse.formula import PERCENT
from zaronia_ql.jse.process import jse_marks
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import parse_rate

_LAST_PLACE = 0.01
"""In points: by this much two figures that are each rounded can differ."""
_NOTES = {
    "strike": "on a yield chosen to give the printed strikes, as the note omits the future's",
    "yield_vol": "on an illustrative swap curve, as the note omits its own",
    "price_vol": "from that yield vol, and the yield that the printed strikes imply",
}


def _yields(example: Mapping[str, Any], code: str) -> tuple[float, float]:
    """The middle and half the width of the range of yields that round to all of a bond's printed strikes."""
    step = parse_rate(example["strike_step"])
    strikes = [round(parse_rate(text) / step) * step for text in example["bonds"][code]["strike"]]
    low, high = (
        nearest((strike + side * step / 2) / each for strike, each in zip(strikes, example["moneyness"], strict=True))
        for nearest, side in ((max, -1), (min, 1))
    )
    if low >= high:
        raise InputError(f"no yield gives the three printed strikes of {code}")
    return (low + high) / 2, (high - low) / 2


def _tolerances(example: Mapping[str, Any], code: str, place: int) -> dict[str, float]:
    """In points. A price volatility is in proportion to the yield and the yield volatility, so it has both doubts."""
    ytm, doubt = _yields(example, code)
    interpolated = example["interpolated"]["tolerance"] if code in example["interpolated"]["bonds"] else 0.0
    yield_vol, price_vol = (parse_rate(example["bonds"][code][name][place]) for name in ("yield_vol", "price_vol"))
    in_proportion = price_vol * (doubt / ytm / PERCENT + interpolated / yield_vol)
    return {"strike": 0.0, "yield_vol": interpolated, "price_vol": in_proportion + _LAST_PLACE}


def _step_4(example: Mapping[str, Any], rules: Any, _: Histories) -> Iterator[Figure]:
    rows = [
        {"bond": code, "expiry": example["expiry"], "yield": _yields(example, code)[0]} for code in example["bonds"]
    ]
    surface = jse_marks(
        example=True, convention=rules, futures=pd.DataFrame(rows), positions=None, previous=None
    ).surface
    ours = {(row["bond"], row["moneyness"]): row for row in surface.to_dict("records")}
    for code, printed in example["bonds"].items():
        for place, moneyness in enumerate(example["moneyness"]):
            if (row := ours.get((code, moneyness))) is None:
                raise InputError(f"the convention has no moneyness of {moneyness:.0%}")
            for name, tolerance in _tolerances(example, code, place).items():
                if (name, moneyness) != ("strike", ATM):  # that one is an input
                    figure = Figure(
                        f"{NOTE}, step 4",
                        f"{code}: {name.replace('_', ' ')} at {moneyness:.0%}",
                        printed[name][place],
                        row[name],
                        tolerance=tolerance,
                    )
                    yield replace(figure, note=f"{figure.difference:+.2f} points, {_NOTES[name]}")


def _step_6(example: Mapping[str, Any], rules: Any, _: Histories) -> Iterator[Figure]:
    held = example["open_interest"]
    vols = {name: parse_rate(vol) for name, vol in example["vols"].items()}
    note = (
        f"its own terms sum to {example['right']}. It also ignores its cap on open interest, "
        f"with which the blend is {average(vols, held, rules):.3%}"
    )
    uncapped = average(vols, held, rules.replace(open_interest_cap=1))
    yield Figure(
        f"{NOTE}, step 6", "blend: ATM vol, uncapped", example["printed"], uncapped, example["right"], note=note
    )
    future = example["future"]
    capped = jse_marks(
        example=True,
        convention=rules,
        futures=pd.DataFrame([future]),
        contributors=pd.DataFrame(held.items(), columns=["contributor", "open_interest"]),
        contributions=level_quotes((name, future["expiry"], [vol] * 3) for name, vol in example["vols"].items()),
        positions=None,
        previous=None,
    )
    blend = float(capped.surface.set_index("moneyness")["yield_vol"][ATM])
    yield Figure(f"{NOTE}, step 6.4", "blend: ATM vol, capped", example["capped"], blend, derived=True)


def _step_7(example: Mapping[str, Any], rules: Any, _: Histories) -> Iterator[Figure]:
    new, old = (
        {(code, example["expiry"], ATM): parse_rate(row[side]) for code, row in example["bonds"].items()}
        for side in ("new", "old")
    )
    for row in reports.changes(new, old).to_dict("records"):
        code = row["bond"]
        figure = Figure(f"{NOTE}, step 7", f"{code}: change", example["bonds"][code]["change"], row["change"])
        note = "the note takes the change before it rounds the levels"
        yield replace(figure, tolerance=example["tolerance"], note=note) if figure.difference else figure


def _pricing(example: Mapping[str, Any], rules: Any, _: Histories) -> Iterator[Figure]:
    priced = bond(example["bond"], convention=rules)
    for name, case in example.items():
        if isinstance(case, dict):
            computed = asdict(priced.price(example["settle"], **case["given"]))
            for figure in figures(SPECIFICATION, f"{priced.code} {name}", case, computed, {"ytm": "yield"}):
                yield replace(figure, place=None)


def examples() -> Iterator[Example]:
    runs = {"step_4": _step_4, "step_6": _step_6, "step_7": _step_7, "pricing": _pricing}
    for name, example in worked_numbers("jse.toml").items():
        paper, table = (SPECIFICATION, terms.STANDARD) if name == "pricing" else (NOTE, days.STANDARD)
        yield Example(paper, name.replace("_", " "), table, partial(runs[name], example))
    yield from jse_rules.examples()
