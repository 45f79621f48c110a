"""The docstrings under a class's fields. Pydantic's own search for them takes a fifth of a command's time."""

import ast
import inspect
import linecache
import sys
from functools import cache
from itertools import pairwise


@cache
def _classes(module: str) -> dict[str, ast.ClassDef]:
    source = "".join(linecache.getlines(getattr(sys.modules.get(module), "__file__", None) or ""))
    return {node.name: node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)}


def field_docstrings(model: type) -> dict[str, str]:
    """Of its own fields. There are none for a class that does not stand at the top of a source file."""
    node, found = _classes(model.__module__).get(model.__qualname__), {}
    for pair in pairwise(node.body if node else ()):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = inspect.cleandoc(text)
    return found
