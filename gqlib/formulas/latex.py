"""Typesetting: terms stay in the order written, and long formulas break across lines."""

import re

import sympy as sp

from gqlib.formulas.errors import unknown_function
from gqlib.formulas.functions import STANDARD
from gqlib.formulas.notation import Notation
from gqlib.formulas.syntax import Relation, head, walk

LINE = 58  # in characters, roughly
_BREAK = "\n"  # marks where a line may end
_LINKS = {
    "=": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge",
    "~": r"\sim", "->": r"\to",
}  # fmt: skip
_OPERATORS = {
    "Sum": r"\sum_{{{1}={2}}}^{{{3}}} {0}",
    "Series": r"\sum_{{{1}={2}}}^{{{3}}} {0}",
    "Product": r"\prod_{{{1}={2}}}^{{{3}}} {0}",
    "Integral": r"\int_{{{2}}}^{{{3}}} {0}\,d{1}",
    "Mean": r"\int_0^\infty {0}\,d{2}({1})",
    "Sup": r"\sup_{{{2}\le {1}\le {3}}} {0}",
    "Max": r"\max_{{{2}\le {1}\le {3}}} {0}",
    "Limit": r"\lim_{{{1}\to {2}}} {0}",
}


def width(latex: str) -> float:
    """Estimate the typeset width, by collapsing groups from the inside out."""
    text = re.sub(r"\\(color\{red\}|boxed|displaystyle|math[a-z]+|operatorname|text)", "", latex)
    text = re.sub(r"\\(left|right|Biggl|Biggr)|\\,|\s", "", text)
    text = re.sub(r"\\(?!frac|binom)([a-zA-Z]+|.)", "x", text)
    text = re.sub(r"[^{}^_\\a-z]", lambda m: "xx" if m[0] in "+-=" else "x", text)
    rules = [
        (r"\\(?:frac|binom)\{(x*)\}\{(x*)\}", lambda m: max(m[1], m[2]) + "x"),
        (r"[_^]\{(x*)\}", lambda m: "x" * round(0.55 * len(m[1]))),
        (r"(?<![\^_}cm])\{(x*)\}", lambda m: m[1]),
    ]
    text = re.sub(r"\\frac|\\binom|[a-z]", lambda m: m[0] if len(m[0]) > 1 else "x", text)
    for _ in range(12):
        for pattern, replacement in rules:
            text = re.sub(pattern, replacement, text)
    return text.count("x")


def mark(latex: str) -> str:
    """Make a piece of a formula stand out, in grey print too."""
    return r"{\color{red}\boxed{" + latex + "}}"


def with_condition(latex: str, condition: str) -> str:
    """A display followed by its range, on a line of its own if the last one is full."""
    if not condition:
        return latex
    start, end = r"\begin{aligned}", r"\end{aligned}"
    if latex.endswith(end):
        body = latex.removesuffix(end)
        fits = width(body.rpartition(r"\\")[2] + condition) < 0.8 * LINE
        gap = r",\qquad " if fits else r",\\ &\qquad\qquad "
        return body + gap + condition + end
    if width(latex + condition) < LINE or r"\begin{cases}" in latex:
        return rf"{latex},\qquad {condition}"
    return rf"{start}{latex},&\\ {condition}&{end}"


def _is_signed(node: sp.Expr) -> bool:
    return head(node) == "neg" or (head(node) == "Mul" and _is_signed(node.args[0]))


def _ends_open(node: sp.Expr) -> bool:
    """Whether a factor written after `node` would seem to be part of it."""
    if head(node) in ("Mul", "neg"):
        return _ends_open(node.args[-1])
    return head(node) in {*_OPERATORS, "Diff", "log", "Cases"} - {"Integral", "Mean"}


def _is_letter(node: sp.Expr) -> bool:
    """Letters, numbers and their powers are set close together."""
    return not (node.args[0] if head(node) == "Pow" else node).args


def _has_only_plain_fractions(node: sp.Expr) -> bool:
    """Fractions such as l/λ read better on the line than stacked within another fraction."""
    return all(not arg.args for part in walk(node) if head(part) == "frac" for arg in part.args)


class Printer:
    def __init__(self, notation: Notation) -> None:
        self.notation = notation

    def letter(self, name: str) -> str:
        return self.notation.letters.get(name) or sp.latex(sp.Symbol(name))

    def whole(self, node: sp.Expr, small: bool = False) -> str:
        """`node` with no line break; `small` writes fractions on the line, as in an exponent."""
        text = self._print(node, small).replace(_BREAK, "")
        return text.replace(r"\Biggl", r"\left").replace(r"\Biggr", r"\right")

    def piece(self, node: sp.Expr) -> str:
        """`node` on its own, with the brackets that a sum would have within a formula."""
        return self._atom(node) if head(node) == "Add" else self.whole(node)

    def _bracket(self, node: sp.Expr, small: bool) -> str:
        text = self._print(node, small)
        if width(text) > LINE * 0.75:  # \left and \right cannot span lines
            return rf"\Biggl[{text}\Biggr]"
        text = self.whole(node, small)
        if re.search(r"\\(frac|sum|int|prod|binom|left|sup|lim|begin)", text):
            return rf"\left[{text}\right]" if "(" in text else rf"\left({text}\right)"
        return f"[{text}]" if "(" in text and "[" not in text else f"({text})"

    def _factor(self, node: sp.Expr, small: bool) -> str:
        if head(node) == "marked":
            return mark(self._factor(node.args[0], small).replace(_BREAK, ""))
        loose = head(node) == "Add" or _is_signed(node)
        return self._bracket(node, small) if loose else self._print(node, small)

    def _atom(self, node: sp.Expr, small: bool = False) -> str:
        if head(node) == "marked":
            return mark(self._atom(node.args[0], small))
        loose = head(node) in {"Add", "Mul", "Pow", "neg", "frac", "exp", "log", *_OPERATORS}
        if not loose:
            return self.whole(node, small)
        return self._bracket(node, small).replace(_BREAK, "")

    def _fill(self, template: str, args: tuple[sp.Expr, ...], small: bool) -> str:
        def argument(match: re.Match[str]) -> str:
            node = args[int(match[2]) - 1]
            if match[1] == "#":
                return "{" + self.whole(node, small) + "}"
            if match[1] == "&":
                return self._factor(node, True)
            plain_fraction = template.startswith(r"\log") and head(node) == "frac"
            return self.whole(node) if plain_fraction else self._atom(node, small)

        def tall(match: re.Match[str]) -> str:
            node = args[int(match[1]) - 1]
            if head(node) == "frac" and head(node.args[1]) == "Add":
                return rf"\!\left({self.whole(node)}\right)"
            return match[0]

        template = re.sub(r"\(#(\d)\)$", tall, template)
        return re.sub(r"([#@&])(\d)", argument, template).replace("^{{1}}", "")

    def _sum(self, node: sp.Expr, small: bool) -> str:
        text = (self._bracket if head(node.args[0]) == "Cases" else self._print)(
            node.args[0], small
        )
        return text + "".join(_BREAK + self._term(term, small) for term in node.args[1:])

    def _term(self, term: sp.Expr, small: bool) -> str:
        """A later term of a sum, with its sign."""
        if head(term) == "marked" and head(term.args[0]) == "neg":
            return r"\," + mark(self.whole(term.args[0], small))
        if head(term) == "neg":
            return self._print(term, small)
        return "+" + self._factor(term, small)

    def _product(self, left: sp.Expr, right: sp.Expr, small: bool) -> str:
        if head(left) == "marked":
            return self._factor(left, small) + r"\," + self._factor(right, small)
        bracketed = head(left) in ("Add", "Cases") or (_ends_open(left) and not _ends_open(right))
        bracketed |= small and head(left) == "frac"
        first = self._bracket(left, small) if bracketed else self._print(left, small)
        second = self._factor(right, small)
        if re.match(r"[\d.]|\\frac\{\d+\}\{\d+\}", second):
            gap = r"\cdot "
        elif _is_letter(right) and (_is_letter(left) or head(left) == "Mul"):
            gap = " "
        else:
            gap = r"\,"
        return first + (_BREAK if width(second) > 8 else "") + gap + second

    def _print(self, node: sp.Expr, small: bool = False) -> str:
        kind, args = head(node), node.args
        if name := self.notation.meaning(node):
            return self._fill(name.latex, args, small=True)
        if not args:
            if node.is_Float:
                return repr(float(node))
            return self.letter(node.name) if node.is_Symbol else sp.latex(node)
        if kind in STANDARD:
            return self._fill(STANDARD[kind].latex, args, small or kind in ("exp", "floor"))
        if kind in _OPERATORS:
            limits = (self.whole(arg, small=True) for arg in args[1:])
            return _OPERATORS[kind].format(self._factor(args[0], small), *limits)
        if kind.startswith("if_"):
            signs = ["=" if sign == "eq" else rf"\{sign} " for sign in kind.split("_")[1:]]
            return "".join(self.whole(a, True) + s for a, s in zip(args, [*signs, ""], strict=True))
        match kind:
            case "marked":
                return mark(self.whole(args[0], small))
            case "Add":
                return self._sum(node, small)
            case "Mul" | "apply":
                return self._product(args[0], args[1], small)
            case "neg":
                return "-" + self._factor(args[0], small)
            case "frac" if small:
                loose = head(args[0]) in ("Add", "marked")
                first = self._factor if loose else self._print
                second = self.whole if head(args[1]) == "Pow" else self._atom
                return f"{first(args[0], True)}/{second(args[1], True)}"
            case "frac":
                top, below = (self.whole(arg, _has_only_plain_fractions(arg)) for arg in args)
                return rf"\frac{{{top}}}{{{below}}}"
            case "Pow":
                return f"{{{self._atom(args[0], small)}}}^{{{self.whole(args[1], True)}}}"
            case "Diff":
                order = "" if args[2] == 1 else f"^{{{self.whole(args[2], True)}}}"
                operator = rf"\frac{{d{order}}}{{d{self.whole(args[1])}{order}}}"
                return operator + self._factor(args[0], small)
            case "At":
                body, variable, value = (
                    self.whole(args[0]),
                    *(self.whole(a, True) for a in args[1:]),
                )
                return rf"\left.{body}\right|_{{{variable}={value}}}"
            case "O":
                return rf"O\!\left({self.whole(args[0], small)}\right)"
            case "both":
                return r",\ ".join(map(self.whole, args))
            case "Cases":
                cells = [rf"\displaystyle {self.whole(a)}" for a in args] + [r"\text{otherwise}"]
                rows = (f"{v}, & {c}" for v, c in zip(cells[::2], cells[1::2], strict=False))
                return r"\begin{cases}" + r"\\[1ex] ".join(rows) + r"\end{cases}"
        raise unknown_function(kind)

    def _lines(self, node: sp.Expr, room: float) -> str:
        """Break before terms, and within a term only if it is too long for a line of its own."""
        lines = [""]
        for term in re.split(f"{_BREAK}(?=[+-])", self._print(node)):
            for i, piece in enumerate(term.split(_BREAK)):
                if lines[-1] and width(lines[-1] + (piece if i else term)) > room:
                    lines.append(r"\times " + piece.removeprefix(r"\cdot") if i else "{}" + piece)
                else:
                    lines[-1] += piece
        return r"\\ &\qquad ".join(lines) if len(lines) > 1 else self.whole(node)

    @staticmethod
    def _with_cases(line: str) -> str:
        """Cases cannot be broken, but they can start a line of their own."""
        before, opening, cases = line.partition(r"\begin{cases}")
        rows = cases.removesuffix(r"\end{cases}").split(r"\\[1ex]")
        if width(before) + max(map(width, rows)) <= 0.8 * LINE or not before.endswith(" = "):
            return line
        first = before.removesuffix(" = ")
        return rf"\begin{{aligned}}&{first}\\ &\quad = {opening}{cases}\end{{aligned}}"

    def relation(self, relation: Relation) -> str:
        first, *rest = relation.sides
        links = [_LINKS[link] for link in relation.links]
        line = self.whole(first) + "".join(
            f" {link} {self.whole(side)}" for link, side in zip(links, rest, strict=True)
        )
        if r"\begin{cases}" in line:
            return self._with_cases(line)
        if width(line) <= LINE:
            return line
        indent = width(self.whole(first))
        hanging = indent > LINE / 4  # a wide left side gets lines of its own
        room = LINE - (4 if hanging else indent)
        start = rf"&{self._lines(first, LINE)}\\ " if hanging else self.whole(first)
        rows = (
            ("&\\quad " if hanging else "&") + f"{link} {self._lines(side, room)}"
            for link, side in zip(links, rest, strict=True)
        )
        return r"\begin{aligned}" + start + r"\\ ".join(rows) + r"\end{aligned}"
