"""Wrong tables: each differs from a published one in one computing field, and `validate` must fail on it."""

from datetime import date, datetime, time, timedelta
from typing import Literal, get_args, get_origin

import zaronia_ql as zq
from zaronia_ql.conformance.suite import examples
from zaronia_ql.conventions.registry import published

EXAMPLES = examples()


def fields(*kinds):
    """Each (table's name, computing field) of these kinds of table."""
    return [(each.name, field) for each in published() if each.kind in kinds for field in each.computing_features()]


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def neighbours(table, field):
    """The nearest other values: each other choice, or a step to either side. Names and lists have none of their own."""
    value = getattr(table, field)
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value - 1, value + 1]
    if isinstance(value, float):
        return [value * 0.9, value * 1.1] if value else [0.01]
    if isinstance(value, date):
        return [value + timedelta(days) for days in (-1, 1)]
    if isinstance(value, time):
        return [(datetime.combine(date(2000, 1, 1), value) + timedelta(minutes=by)).time() for by in (-5, 5)]
    return [] if isinstance(value, tuple) else _choices(type(table).model_fields[field].annotation)


def mutants(name, field, others=()):
    """The valid tables with a neighbouring value, or one of `others`. A mapping among those changes several fields."""
    table, wrong = zq.convention(name), []
    for value in [*neighbours(table, field), *others]:
        try:
            changed = table.replace(**value if isinstance(value, dict) else {field: value})
        except zq.InputError:
            continue
        if getattr(changed, field) != getattr(table, field):
            wrong.append(changed)
    return wrong


def is_caught(table):
    """Whether `validate` fails. Only the examples on this table are run, and only until one fails."""
    own = (example for example in EXAMPLES if example.table == table.name)
    return any(figure.status == "failed" for example in own for figure in example.run(table, {}))


def survivors(name, field, others=()):
    """The wrong values of a field that pass."""
    wrong = mutants(name, field, others)
    assert wrong, f"{name}.{field} has no other valid value: give it some"
    return [getattr(table, field) for table in wrong if not is_caught(table)]
