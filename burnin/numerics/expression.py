"""Expression trees: evaluation, derivatives and logarithms.

A tree is a number, a variable's name, or a tuple of an operation and its operands.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias

import numpy as np

from burnin.numerics.arrays import Values, quietly

Tree: TypeAlias = "float | str | tuple[str, Tree, *tuple[Tree, ...]]"

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_OPERATIONS: dict[str, Callable[..., Values]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "<": lambda a, b: np.less(a, b) * 1.0,
    "<=": lambda a, b: np.less_equal(a, b) * 1.0,
    ">": lambda a, b: np.greater(a, b) * 1.0,
    ">=": lambda a, b: np.greater_equal(a, b) * 1.0,
    "==": lambda a, b: np.equal(a, b) * 1.0,
    "!=": lambda a, b: np.not_equal(a, b) * 1.0,
    "exp": np.exp,
    "log": np.log,
    "log1p": np.log1p,
    "expm1": np.expm1,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "where": np.where,
    "logaddexp": np.logaddexp,
    # The chain rule's product: where the inner function is flat, an infinite outer slope counts for nothing.
    "chain": lambda outer, inner: np.where(inner == 0, 0.0, outer * inner),
}


def evaluate(tree: Tree, variables: Mapping[str, Values]) -> Values:
    if isinstance(tree, float):
        return tree
    if isinstance(tree, str):
        return variables[tree]
    return _OPERATIONS[tree[0]](*[evaluate(operand, variables) for operand in tree[1:]])


def node(operation: str, first: Tree, *others: Tree) -> Tree:
    """Build a tree, folding constants and rewriting the spellings that lose digits."""
    tree: Tree = (operation, first, *others)
    if all(isinstance(operand, float) for operand in (first, *others)):
        with quietly():
            return float(evaluate(tree, {}))
    match tree:
        case ("+", 0.0, x) | ("+" | "-", x, 0.0) | ("*", 1.0, x) | ("*" | "/" | "**" | "chain", x, 1.0):
            return x
        case ("*" | "/", 0.0, _) | ("*" | "chain", _, 0.0):
            return 0.0
        case ("chain", outer, float(slope)):
            return node("*", slope, outer)
        case ("-", ("exp", x), 1.0):
            return ("expm1", x)
        case ("-", 1.0, ("exp", x)):
            return ("*", -1.0, ("expm1", x))
        case ("log", ("+", 1.0, x) | ("+", x, 1.0)):
            return ("log1p", x)
        case ("log", ("-", 1.0, x)):
            return ("log1p", node("*", -1.0, x))
    return tree


def walk(tree: Tree) -> Iterator[Tree]:
    """Every subtree, innermost first."""
    if isinstance(tree, tuple):
        for operand in tree[1:]:
            yield from walk(operand)
    yield tree


def names(tree: Tree) -> frozenset[str]:
    return frozenset(part for part in walk(tree) if isinstance(part, str))


def derivative(tree: Tree, name: str) -> Tree:
    """The derivative in the variable `name`. A jump contributes nothing."""
    if not isinstance(tree, tuple):
        return float(tree == name)
    operation, a, b = tree[0], tree[1], tree[-1]
    if operation in COMPARISONS:
        return 0.0
    slopes = [derivative(operand, name) for operand in tree[1:]]
    da, db = slopes[0], slopes[-1]
    if all(slope == 0.0 for slope in slopes):
        return 0.0
    match operation:
        case "+" | "-":
            return node(operation, da, db)
        case "*":
            return node("+", node("*", da, b), node("*", a, db))
        case "/":
            return node("/", node("-", da, node("*", tree, db)), b)
        case "**":
            in_base = node("chain", node("*", b, node("**", a, node("-", b, 1.0))), da)
            return node("+", in_base, node("chain", node("*", tree, node("log", a)), db))
        case "where":
            return node("where", a, slopes[1], db)
        case "min" | "max":
            return node("where", node("<" if operation == "min" else ">", a, b), da, db)
        case "logaddexp":
            share_a, share_b = (node("exp", node("-", part, tree)) for part in (a, b))
            return node("+", node("chain", da, share_a), node("chain", db, share_b))
    outer = {
        "exp": tree,
        "expm1": node("exp", a),
        "log": node("/", 1.0, a),
        "log1p": node("/", 1.0, node("+", 1.0, a)),
        "sqrt": node("/", 0.5, tree),
        "abs": node("where", node("<", a, 0.0), -1.0, 1.0),
    }
    return node("chain", outer[operation], da)


def logarithm(tree: Tree) -> Tree:
    """The logarithm, pushed inwards so that it stays exact after the value itself has underflowed."""
    match tree:
        case ("exp", x):
            return x
        case ("where", condition, a, b):
            return node("where", condition, logarithm(a), logarithm(b))
        case ("**", base, power) if _positive(base):
            return node("*", power, logarithm(base))
        case ("*" | "/" as operation, a, b) if _positive(a) and _positive(b):
            return node("+" if operation == "*" else "-", logarithm(a), logarithm(b))
        case ("+", a, b) if _positive(a) and _positive(b) and 1.0 not in (a, b):
            return node("logaddexp", logarithm(a), logarithm(b))
    return node("log", tree)


def _positive(tree: Tree) -> bool:
    """Whether the tree is certainly not negative, given that its variables are not."""
    match tree:
        case float(number):
            return 0 <= number < math.inf
        case str() | ("exp" | "sqrt" | "abs", _):
            return True
        case ("**", base, _):
            return _positive(base)
        case ("+" | "*" | "/", a, b):
            return _positive(a) and _positive(b)
    return False


def magnitude(tree: Tree) -> Tree:
    """The size of the terms that cancel in the value, to which its rounding error is proportional."""
    match tree:
        case ("+" | "-" | "logaddexp", a, b):
            return node("+", magnitude(a), magnitude(b))
        case ("*", a, b):
            return node("*", magnitude(a), magnitude(b))
        case ("/", a, b):
            return node("/", magnitude(a), node("abs", b))
        case ("log", a):
            return node("/", magnitude(a), node("abs", a))
    return node("abs", tree)


def switches(tree: Tree) -> list[Tree]:
    """The trees, innermost first, whose change of sign marks a jump, a kink or a narrow feature."""
    found: list[Tree] = []
    for part in walk(tree):
        match part:
            case (operation, a, b) if operation in (*COMPARISONS, "min", "max"):
                found.append(node("-", a, b))
            case ("abs" | "sqrt", a) | ("**", a, _) if not _positive(a):
                found.append(a)
    return list(dict.fromkeys(found))


def separate(tree: Tree, name: str) -> list[tuple[Tree, Tree]] | None:
    """Write the tree as a sum of (a factor without `name`) * (a factor in `name` alone), if it is one."""
    if name not in names(tree):
        return [(tree, 1.0)]
    if names(tree) == {name}:
        return [(1.0, tree)]
    if not isinstance(tree, tuple) or tree[0] not in ("+", "-", "*", "/"):
        return None
    left, right = separate(tree[1], name), separate(tree[-1], name)
    if left is None or right is None or len(left) * len(right) > 16:
        return None
    if tree[0] in ("+", "-"):
        return left + [(node(tree[0], 0.0, other), own) for other, own in right]
    if tree[0] == "/" and len(right) > 1:
        return None
    return [(node(tree[0], a, c), node(tree[0], b, d)) for a, b in left for c, d in right]
