"""LaTeX as a person would type it: without the braces that only a printer needs."""

import re
from collections.abc import Iterator

Group = list["str | Group"]

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", re.DOTALL)
# How many groups a command takes. After any other command, every brace stays.
_TAKES = {
    0: re.compile(
        r"\\((var)?(epsilon|theta|phi|rho|pi|sigma)|alpha|beta|gamma|delta|zeta|eta|kappa|lambda|mu"
        r"|nu|xi|tau|chi|psi|omega|Gamma|Delta|Theta|Lambda|Phi|Psi|Omega|[lg][et]|ne|sim|to|mid"
        r"|cdots?|dots|times|q?quad|log|ln|exp|lfloor|displaystyle|sum|prod|int|[,; !{])"
    ),
    1: re.compile(r"[_^]|\\(math[a-z]+|operatorname|text|sqrt|hat|bar|boxed|color|begin|end)"),
    2: re.compile(r"\\([dt]?frac|binom)"),
}
_NEEDS_ITS_GROUP = re.compile(r"\\(color|[a-z]+style|over|choose|atop|bf|rm|it|\\)|&")


def _parse(tokens: Iterator[str]) -> Group:
    group: Group = []
    for token in tokens:
        if token == "}":
            break
        group.append(_parse(tokens) if token == "{" else token)
    return group


def _groups_taken(token: str) -> float:
    known = (count for count, commands in _TAKES.items() if commands.fullmatch(token))
    return next(known, float("inf") if token.startswith("\\") else 0)


def _can_go_bare(group: Group, before: str, after: "str | Group") -> bool:
    tokens = [item for item in group if isinstance(item, str)]
    if not group or after in ("_", "'") or any(map(_NEEDS_ITS_GROUP.fullmatch, tokens)):
        return False
    if group[0] in ("+", "-") and not re.search(r"(^|[(\[,;=<>]|\\[lg][et] ?)$", before):
        return False  # its sign would become an operation
    is_raised = "^" in tokens or "'" in tokens
    return not (after == "^" and is_raised and group[-1] not in (")", "]"))


def _joined(before: str, text: str) -> str:
    runs_on = re.search(r"(\\[a-zA-Z]+|[_^]\w)$", before) and text[:1].isalpha()
    return f"{before} {text}" if runs_on else before + text


def _written(group: Group, is_text: bool = False) -> str:
    text, command, owed = "", "", 0.0
    for item, after in zip(group, [*group[1:], ""], strict=False):
        if isinstance(item, str):
            text = text + item if is_text else _joined(text, item)
            if not item.isspace():
                command, owed = item, max(_groups_taken(item), owed - 1 if owed < 3 else 0)
            continue

        inner = _written(item, is_text or (command == r"\text" and owed > 0))
        if is_text:
            is_bare = False
        elif owed:
            is_bare = command in ("_", "^") and len(inner) == 1 and inner.isalnum()
        else:
            is_bare = _can_go_bare(item, text, after)
        text = _joined(text, inner) if is_bare else f"{text}{{{inner}}}"
        owed = max(owed - 1, 0)
    return text


def tidy(latex: str) -> str:
    r"""
    >>> print(tidy(r"f_p({u})+{(1-x)}^{2}{\mu}{y}+\frac{{a}}{b_{k}}{e^{x}}^{n}"))
    f_p(u)+(1-x)^2\mu y+\frac{a}{b_k}{e^x}^n
    """
    tokens = _TOKEN.findall(latex)
    if tokens.count("{") != tokens.count("}"):  # an author's slip, which is theirs to see
        return latex
    return _written(_parse(iter(tokens)))
