"""The base of every input object, and the wording of what is wrong with one."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError

from burnin.errors import InputError, unknown

T = TypeVar("T")

_EXPECTED = {
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "tuple_type": "a list: [...] for values, or [[double brackets]] for tables",
    "model_type": "a table of keys",
}


class Table(BaseModel):
    """Keys checked on construction; anything wrong raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise _explain(error, type(self)) from None
        self._check()

    def _check(self) -> None:
        """Refuse keys that are each valid but do not fit together."""

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return ((key, getattr(self, key)) for key in type(self).model_fields if key in self.model_fields_set)

    def replaced(self, **keys: Any) -> Self:
        """A checked copy with some keys changed."""
        return type(self)(**{**dict(self.__repr_args__()), **keys})


def choose(keys: Mapping[str, Any], tag: str, kinds: Mapping[str, type[T]]) -> T:
    """Build the one of `kinds` that the key `tag` names, from the other keys."""
    if tag not in keys:
        raise InputError(f'the key "{tag}" is missing. Set it to one of: {", ".join(kinds)}.')
    if not isinstance(keys[tag], str) or keys[tag] not in kinds:
        raise InputError(unknown(tag, keys[tag], kinds))
    return kinds[keys[tag]](**{key: value for key, value in keys.items() if key != tag})


def shown(value: object) -> str:
    """A value much as the study file spells it."""
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, bool):
        return str(value).lower()
    text = f'"{value}"' if isinstance(value, str) else f"{value:g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _explain(error: ValidationError, table: type[Table]) -> InputError:
    # A misspelt key also leaves a key missing; the misspelling is the cause.
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    place: list[str] = []
    for step in first["loc"]:
        place = [*place[:-1], f"{place[-1]} {step + 1}"] if isinstance(step, int) else [*place, step]
    context = first.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return InputError(cause.problem, *place, *cause.place)
    if first["type"] == "extra_forbidden":
        return InputError(unknown("key", place[-1], table.model_fields), *place[:-1])
    if first["type"] == "missing":
        kind = getattr(table.model_fields.get(place[-1]), "annotation", None)
        cure = f"Set it to {' or '.join(map(shown, get_args(kind)))}." if get_origin(kind) is Literal else "Add it."
        return InputError(f'the key "{place[-1]}" is missing. {cure}', *place[:-1])
    expected = _EXPECTED.get(first["type"]) or context.get("expected", "").replace("'", '"')
    cure = f"Give {expected}." if expected else f"{first['msg']}."
    return InputError(f"{shown(first['input'])} cannot be used here. {cure}", *place)
