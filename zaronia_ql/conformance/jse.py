"""Steps 4, 6 and 7 of the JSE's note on bond options, and the worked examples of the bond pricing formula."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from zaronia_ql.conformance.figures import Example, Figure, Histories, figures, worked_numbers
from zaronia_ql.conventions.jse import ATM
from zaronia_ql.jse import days, reports, terms
from zaronia_ql.jse.blend import average
from zaronia_ql.jse.catalogue import bond
from zaronia_ql.jse.process import jse_marks
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import parse_rate

NOTE = "JSE bond option note"
SPECIFICATION = "Bond pricing specification"
_MONEYNESS = (0.8, ATM, 1.2)
_NOTES = {
    "strike": "from the printed ATM strike, as the note omits the future's yield",
    "yield_vol": "on an illustrative swap curve, as the note omits its own",
    "price_vol": "from that yield vol, and the printed ATM strike as the yield",
}


def _step_4(example: Mapping[str, Any], rules: Any, _: Histories) -> Iterator[Figure]:
    surface = jse_marks(example=True, convention=rules, positions=None).surface
    ours = {(row["bond"], row["moneyness"]): row for row in surface.to_dict("records")}
    for code, printed in example["bonds"].items():
        for place, moneyness in enumerate(_MONEYNESS):
            if (row := ours.get((code, moneyness))) is None:
                raise InputError(f"the convention has no moneyness of {moneyness:.0%}")
            for name, tolerance in example["tolerance"].items():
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
