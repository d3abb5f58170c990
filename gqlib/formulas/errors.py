"""Why a formula gives no number."""


class FormulaError(SyntaxError, ValueError):
    """Its author made a slip."""


class NoValueError(ArithmeticError):
    """It has no value: a symbol is unbound, a function is outside its domain, or a sum diverges."""


class UndecidedError(ArithmeticError):
    """It may have a value, but our methods cannot find it. That shows no fault in it."""


def unknown_function(name: str) -> FormulaError:
    return FormulaError(
        f"{name} is neither a standard function nor part of the notation; "
        f"for a product, write {name}*(...)"
    )
