"""A notebook's code, and the defaults in its cell of parameters. Nothing is run."""

import ast
import json
import re
from typing import Any, NamedTuple

from gqlib.inputs import numbers

Notebook = dict[str, Any]

INJECTED = "injected-parameters"  # papermill's tag, on the cell that it adds
_INFINITY = re.compile(r"""(?:\w+\.inf|float\(\s*['"]inf(?:inity)?['"]\s*\))""", re.IGNORECASE)


class Default(NamedTuple):
    value: Any
    comment: str


class Cell(NamedTuple):
    code: str
    tags: list[str]


def parse(text: str) -> Notebook:
    """The notebook without its outputs, and without what an earlier run added to it."""
    try:
        notebook = json.loads(text)
        cells = [c for c in notebook["cells"] if INJECTED not in c["metadata"].get("tags", [])]
        for cell in cells:
            cell["source"] = "".join(cell["source"])
            if cell["cell_type"] == "code":
                cell |= {"outputs": [], "execution_count": None}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise ValueError("it is not a Jupyter notebook") from None
    return notebook | {"cells": cells}


def as_python(source: str) -> str:
    """A cell without IPython's magics and shell lines. What a magic only times still runs."""
    try:
        ast.parse(source)
    except SyntaxError:
        source = re.sub(r"(?m)^(\s*)%time +", r"\1", source)
        return re.sub(r"(?m)^([ \t]*)(?:%%?[a-z]|![^=]).*", r"\1pass", source)
    return source


def code_cells(notebook: Notebook) -> list[Cell]:
    return [
        Cell(as_python("".join(cell["source"])), cell["metadata"].get("tags", []))
        for cell in notebook["cells"]
        if cell["cell_type"] == "code"
    ]


def _literal(node: ast.expr) -> Any:
    """Python's literals, and also 1/3 and infinity."""
    if isinstance(node, ast.List | ast.Tuple):
        return [_literal(item) for item in node.elts]
    text = _INFINITY.sub("inf", ast.unparse(node))
    if not isinstance(node, ast.Constant) and (number := numbers.number(text)) is not None:
        return number
    return ast.literal_eval(node)


def defaults(code: str) -> dict[str, Default]:
    """What a cell of parameters sets.

    >>> defaults("rate: float = 1/4  # calls a minute")
    {'rate': Default(value=0.25, comment='calls a minute')}
    """
    try:
        statements = ast.parse(code).body
    except SyntaxError as slip:
        raise ValueError(f"line {slip.lineno} of the parameters cell: {slip.msg}") from None

    found, lines = {}, code.encode().splitlines()
    for statement in statements:
        try:
            match statement:
                case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(ast.Constant()):
                    continue
                case ast.Assign([ast.Name(name)], node) | ast.AnnAssign(
                    ast.Name(name), _, node
                ) if node:
                    rest = lines[(statement.end_lineno or 1) - 1][statement.end_col_offset :]
                    found[name] = Default(_literal(node), rest.decode().partition("#")[2].strip())
                case _:
                    raise ValueError
        except (ValueError, TypeError):
            raise ValueError(
                f"the parameters cell must hold only lines such as 'load = 0.9', but has "
                f"{ast.unparse(statement)[:60]!r}; move that to a later cell, or it would not "
                "follow the values that you pass"
            ) from None
    return found
