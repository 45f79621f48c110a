"""A contributor's template as a workbook, in which the bond volatilities follow the quotes by formula."""

import io
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from zaronia_ql.jse.blocks import BOND_VOLS
from zaronia_ql.jse.contributions import Contribution, Point, strike_name
from zaronia_ql.jse.conversion import Conversion
from zaronia_ql.jse.futures import Future
from zaronia_ql.tables.cells import Cell, Cells
from zaronia_ql.tables.limits import VERSION_NAME
from zaronia_ql.values.periods import Period
from zaronia_ql.values.saved import FORMAT_VERSION

_QUOTES = "quotes"
_CURVE_COLUMNS = ("start", "tenor", "swap_rate", "modified_duration")
_DAY, _PERCENT, _FINE = {"num_format": "yyyy-mm-dd"}, {"num_format": "0.00%"}, {"num_format": "0.000%"}
_TO_FILL = {"bg_color": "#FFF9DB"}
_STYLES: dict[str, Mapping[str, Any]] = {
    **dict.fromkeys(("date", "expiry", "start"), _DAY),
    **dict.fromkeys(("strike", "yield_vol", "converted_price_vol"), _PERCENT),
    **dict.fromkeys(("future_yield", "swap_rate"), _FINE),
    **dict.fromkeys(("vol", "price_vol"), _PERCENT | _TO_FILL),
    "moneyness": {"num_format": "0%"},
    "modified_duration": {"num_format": "0.0000"},
    "heading": {"bold": True},
}
_WIDTH = 19


class _Formula(NamedTuple):
    text: str
    value: float | None


_Row = list[tuple[Cell, str]]
"""Each cell with the name of its style."""


def _address(row: int, column: int) -> str:
    import xlsxwriter

    return str(xlsxwriter.utility.xl_rowcol_to_cell(row, column))


def _headings(*texts: str) -> _Row:
    return [(text, "heading") for text in texts]


def _blocks(
    name: str, as_of: date, contribution: Contribution, conversion: Conversion
) -> tuple[list[_Row], dict[Point, str]]:
    """The rows of step 3, and the cell of each quote. An expiry that is new has blanks to fill."""
    rules, quotes = conversion.rules, contribution.quotes
    expiries = sorted({*conversion.expiries, *(expiry for expiry, _, _ in quotes if expiry >= as_of)})
    rows = [
        _headings(f"Contribution of {name}, due by {rules.contribution_deadline:%H:%M} on {as_of}"),
        [(f"Update the shaded cells. To override a price volatility, type over it on the sheet {BOND_VOLS.what}.", "")],
    ]
    cells: dict[Point, str] = {}
    for moneyness in rules.moneyness:
        title = f"Swaption Yield Vols: {strike_name(moneyness, rules)}"
        rows += [[], _headings(title), _headings("Expiry / Tenor", *rules.tenors)]
        for expiry in expiries:
            points = [(expiry, months, moneyness) for months in rules.tenor_months]
            cells |= {point: f"{_QUOTES}!{_address(len(rows), place)}" for place, point in enumerate(points, 1)}
            rows.append([(expiry, "expiry"), *((quotes.get(point), "vol") for point in points)])
    return rows, cells


def _vols(
    row: int, future: Future, moneyness: float, sent: Contribution, conversion: Conversion, cells: Mapping[Point, str]
) -> Cells:
    """`price_vol` follows `yield_vol`, and `converted_price_vol` the quotes alone: so typing over either shows."""
    at = {column: _address(row, place) for place, column in enumerate(BOND_VOLS.required)}
    weights = {cells[future.expiry, months, moneyness]: each for months, each in conversion.weights(future).items()}
    filled = f"COUNT({','.join(weights)})={len(weights)}"
    between = "+".join(f"{weight!r}*{cell}" for cell, weight in weights.items())
    ratio = f"{at['future_yield']}*{at['modified_duration']}"
    yield_vol, price_vol, _ = conversion.level(Contribution(sent.quotes), future, moneyness) or (None, None, False)
    from_yield_vol = _Formula(f'=IF(ISNUMBER({at["yield_vol"]}),{at["yield_vol"]}*{ratio},"")', price_vol)
    return (
        _Formula(f'=IF({filled},{between},"")', yield_vol),
        sent.overrides.get(future.node(moneyness), from_yield_vol),
        _Formula(f'=IF({filled},({between})*{ratio},"")', price_vol),
    )


def _bond_vols(
    name: str, as_of: date, contribution: Contribution, conversion: Conversion, cells: Mapping[Point, str]
) -> list[_Row]:
    rows = [_headings(*BOND_VOLS.required)]
    for future in conversion.futures:
        for moneyness in conversion.rules.moneyness:
            node = (name, as_of, future.expiry, future.bond.code, moneyness)
            terms = (future.strike(moneyness), future.ytm, future.modified_duration)
            vols = _vols(len(rows), future, moneyness, contribution, conversion, cells)
            rows.append(list(zip((*node, *terms, *vols), BOND_VOLS.required, strict=True)))
    return rows


def _swap_curve(as_of: date, conversion: Conversion) -> list[_Row]:
    """The swaps that start today, and at each expiry."""
    curve = conversion.curve
    swaps = [
        (start, str(Period(months)), curve.forward_rate(start, months), curve.duration(start, months))
        for start in sorted({as_of, *conversion.expiries})
        for months in conversion.rules.tenor_months
    ]
    return [_headings(*_CURVE_COLUMNS), *(list(zip(swap, _CURVE_COLUMNS, strict=True)) for swap in swaps)]


def template_workbook(name: str, as_of: date, contribution: Contribution, conversion: Conversion) -> bytes:
    import xlsxwriter

    blocks, cells = _blocks(name, as_of, contribution, conversion)
    sheets = {
        _QUOTES: blocks,
        BOND_VOLS.what: _bond_vols(name, as_of, contribution, conversion, cells),
        "swap_curve": _swap_curve(as_of, conversion),
    }
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        workbook.set_custom_property(VERSION_NAME, FORMAT_VERSION)
        styles = {style: workbook.add_format(look) for style, look in _STYLES.items()}
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            sheet.set_column(0, max(map(len, rows)) - 1, _WIDTH)
            for number, row in enumerate(rows):
                for place, (cell, style) in enumerate(row):
                    if isinstance(cell, _Formula):
                        value = "" if cell.value is None else cell.value
                        sheet.write_formula(number, place, cell.text, styles[style], value)
                    elif isinstance(cell, str):  # a user's text stays text
                        sheet.write_string(number, place, cell, styles.get(style))
                    else:
                        sheet.write(number, place, cell, styles[style])
    return buffer.getvalue()
