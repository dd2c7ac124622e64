"""Text to expression tree. Python's grammar reads the text, and nothing is ever executed."""

import ast
import math
import warnings
from functools import reduce

from burnin.errors import InputError, unknown
from burnin.numerics.expression import Tree, node

MAX_LENGTH = 4000
MAX_DEPTH = 100

_SIGNS: dict[type[ast.AST], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
}
_ARGUMENTS = {"exp": 1, "log": 1, "log1p": 1, "expm1": 1, "sqrt": 1, "abs": 1, "min": 2, "max": 2, "where": 3}
_TOO_DEEP = f"the formula nests more than {MAX_DEPTH} operations. Write it more simply."


def parse(text: str) -> Tree:
    return _convert(_read(text), 0)


def comparison_sides(text: str) -> list[tuple[str, str]]:
    """Split `a <= b`, `b >= a` or a chain of them into pairs of texts (smaller, larger)."""
    top = _read(text)
    if not isinstance(top, ast.Compare) or not all(isinstance(op, ast.LtE | ast.GtE) for op in top.ops):
        raise InputError(f'"{text}" is not a comparison with <= or >=. Write it like "field_ppm <= 20".')
    _convert(top, 0)
    sides = [ast.unparse(side) for side in (top.left, *top.comparators)]
    pairs = zip(sides, top.ops, sides[1:], strict=False)
    return [(a, b) if isinstance(op, ast.LtE) else (b, a) for a, op, b in pairs]


def _read(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters. Shorten it to {MAX_LENGTH:,} or fewer.")
    try:
        if "#" in text:
            raise SyntaxError
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(" ".join(text.replace("^", "**").split()), mode="eval").body
    except (SyntaxError, ValueError):
        raise InputError(
            f'cannot read the formula "{text}". Check its brackets, and write every product with *, as in 2*t.'
        ) from None
    except (RecursionError, MemoryError):
        raise InputError(_TOO_DEEP) from None


def _convert(part: ast.expr, depth: int) -> Tree:
    if depth > MAX_DEPTH:
        raise InputError(_TOO_DEEP)

    def inner(child: ast.expr) -> Tree:
        return _convert(child, depth + 1)

    match part:
        case ast.Constant(value=int(number) | float(number)) if not isinstance(number, bool):
            return float(number) if number < 1e308 else math.inf
        case ast.Name(id=name):
            return math.pi if name == "pi" else name
        case ast.Attribute(value=owner, attr=key) if isinstance(prefix := inner(owner), str):
            return f"{prefix}.{key}"
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return node("*", -1.0 if isinstance(sign, ast.USub) else 1.0, inner(operand))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _SIGNS:
            return node(_SIGNS[type(sign)], inner(left), inner(right))
        case ast.Compare(left=left, ops=signs, comparators=rest) if all(type(s) in _SIGNS for s in signs):
            sides = [_convert(side, depth + len(rest)) for side in (left, *rest)]
            tests = [node(_SIGNS[type(s)], a, b) for s, a, b in zip(signs, sides, sides[1:], strict=False)]
            return reduce(lambda a, b: node("*", a, b), tests)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name, [_convert(each, depth + max(1, len(arguments) - 2)) for each in arguments])
    raise InputError(
        f"the formula holds something other than numbers, variables, + - * / **, comparisons and the "
        f"functions {', '.join(_ARGUMENTS)}. Rewrite it with those."
    )


def _call(name: str, arguments: list[Tree]) -> Tree:
    if name not in _ARGUMENTS:
        raise InputError(unknown("function", name, _ARGUMENTS))
    if name in ("min", "max") and len(arguments) > 1:
        return reduce(lambda a, b: node(name, a, b), arguments)
    if len(arguments) != _ARGUMENTS[name]:
        raise InputError(f"{name}() is given {len(arguments)} arguments. Give it {_ARGUMENTS[name]}.")
    return node(name, *arguments)
