"""Writes XML in ORE's style, in which nearly every value is an element of its own."""


def tag(name, /, *children, attributes=None, **leaves):
    """`children` are XML or text. Each keyword is a child that holds one value."""
    opening = " ".join([name, *(f'{key}="{value}"' for key, value in (attributes or {}).items())])
    values = [tag(key, _text(value)) for key, value in leaves.items()]
    return f"<{opening}>{''.join([*values, *children])}</{name}>"


def parameters(name, values, **attributes):
    """ORE's other style: a list of named `Parameter`s."""
    rows = (tag("Parameter", _text(value), attributes={"name": key}) for key, value in values.items())
    return tag(name, *rows, attributes=attributes)


def _text(value):
    return str(value).lower() if isinstance(value, bool) else str(value)
