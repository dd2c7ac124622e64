"""How large a study or a line may be. The limits lie far above real use, and are checked before any work."""

from collections.abc import Mapping

from burnin.errors import InputError

TOO_DEEP = "tables and lists nest more than 16 deep. Write it more simply."
TOO_LARGE = "a number has over 1,000 digits. Write inf, or a smaller one."

_DEEPEST, _LARGEST, _ANY_LIST = 16, 10**1000, 10_000
_LONGEST = {"component": 1000, "competing": 100, "screen": 20, "policy": 100, "subject_to": 100}


def check_limits(value: object, *place: str, depth: int = 0, frailties: int = 0) -> None:
    """Refuse keys that would take too long to use. Each frailty around a life is one more nested integral."""
    if depth > _DEEPEST:
        raise InputError(TOO_DEEP, *place[:2])
    if isinstance(value, int) and abs(value) >= _LARGEST:
        raise InputError(TOO_LARGE, *place)
    if isinstance(value, Mapping):
        if (frailties := frailties + (value.get("frailty") is not None)) > 2:
            raise InputError("a third frailty acts on the same life. Keep at most two.", *place)
        for key, each in value.items():
            check_limits(each, *place, str(key), depth=depth + 1, frailties=frailties)
    elif isinstance(value, list | tuple):
        if len(value) > (most := _LONGEST.get(place[-1], _ANY_LIST)):
            raise InputError(f"the list has {len(value):,} entries. Shorten it to {most:,} or fewer.", *place)
        for each in value:
            check_limits(each, *place, depth=depth + 1, frailties=frailties)
