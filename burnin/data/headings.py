"""Which column of a table of life data is which."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from burnin.data.cells import Column, option, plain
from burnin.data.dates import holds_dates
from burnin.data.sheets import is_numeric
from burnin.data.status import holds_flags, holds_statuses
from burnin.errors import InputError, unknown
from burnin.tables.table import shown

Roles = dict[str, Column]

_UNITS = (
    "h|hrs?|hours?|d|days?|weeks?|months?|years?|yrs?|s|secs?|seconds|mins?|minutes|k?cycles?|km|mi|miles|"
    "stunden|tage|zyklen|heures|jours|horas|dias"
)
_TIME = f"times?|age|duration|life|lifetimes?|life time|runtime|uptime|mileage|odometer|tenure|{_UNITS}"
_FAILED = "fail|fails|failed|failures?|returns|returned|claims|deaths|events|ausfalle"
_CENSORED = "(right )?censored|suspensions?|suspended|survivors?|survived|surviving|unfailed|withdrawn|removed|passed"
_MANY = "n|no|num|number|qty|quantity|counts?|units|freq|frequency"
_DATE = "date|dt|on|at|month|period|week|quarter|timestamp"
_IN = "in service|service start|install|installed|installation|commissioned|commissioning|deployed|start|started|in"
_SHIP = "ship|shipped|shipping|shipments?|sales?|sold|purchased?|delivery|delivered|production|produced|build|built"
_OUT = "out of service|service end|removed|removal|retired|retirement|end|ended|stop|out|last seen|last observed|exit"


def _either_way(first: str, second: str) -> str:
    return f"({first}) (of )?({second})|({second}) (of )?({first})"


#: The usual names of each role. The first that fits wins. Those with a capital are settled by their company.
_NAMES = {
    "time_lower": r"(time )?(lower|left)( time| bound| limit)?|xl|last inspect(ed|ion)( time)?|interval start",
    "time_upper": r"(time )?(upper|right)( time| bound| limit)?|xr|interval end",
    "Start": r"start|start time|time start|begin|from|tstart",
    "End": r"end|end time|time end|to|stop|stop time|tstop",
    "entry": r"(entry|truncation|left truncation|start|initial) (age|time)|(age|time) at (entry|start)|entry|tl|"
    r"left trunc(at(ion|ed))?",
    "Truncation": r"tr|right trunc(at(ion|ed))?",
    "failed_time": rf"ttf|({_TIME}) (to|at|of|until) (fail|failure)|({_FAILED}) ({_TIME})|time failed",
    "censored_time": rf"({_CENSORED}|censor|censoring) ({_TIME})|({_TIME}) (to|at|of) (suspension|censoring)",
    "time": rf"{_TIME}|t|x|state end time|time to (f or s|event)|(event|survival|observed|elapsed|test|run|running|"
    rf"operating|operation|service|usage|total|power on|flight) ({_TIME})|({_TIME}) (in service|on test|run)|"
    r"zeit|betriebsstunden|laufzeit|lebensdauer|dauer|temps|duree|tiempo|tempo|时间|時間|время",
    "status": r"status|state|(state )?f (or )?s|f (or )?c|c|cens|censor|censoring|delta|code|category|outcome|result|"
    r"(cens|censor|censored|censoring|event|fail|failed|failure|status) (code|flag|indicator|ind|type|status|column)|"
    r"event|(event )?observed|(is|has) (failed|censored|event)|dead|death|zustand|etat|statut|estado|状态|状態|статус",
    "failed_count": _either_way(_MANY, f"{_FAILED}|units failed|failed units"),
    "censored_count": _either_way(_MANY, _CENSORED),
    "Failed": _FAILED,
    "Censored": _CENSORED,
    "count": r"counts?|qty|quantity|freq|frequency|weights|n|units|pcs|pieces|(number|no|quantity|qty) in state|"
    r"(n|no|num|number|count) (of )?(units|items|parts|devices|samples)|(unit|device) count|anzahl|menge|stuck|"
    r"quantite|effectif|cantidad|quantidade|数量|количество",
    "temperature_c": r"(test |oven |stress |junction |chamber )?(temperature|temp|temperatur|temperatura|tj)"
    r"( deg| degrees)? ?(c|k|f|celsius|kelvin|fahrenheit)?",
    "unit": r"(unit|system)( id| no| number| name)?",
    "Label": r"(serial|engine|machine|asset|vehicle|equipment|aircraft|device|item)( id| no| number)?|id|sn|s n",
    "shipped": rf"{_either_way(_MANY, f'{_SHIP}|in service')}|{_SHIP}|volume",
    "date_failed": _either_way(_DATE, f"{_FAILED}|return|claim"),
    "date_in": rf"{_either_way(_DATE, f'{_IN}|{_SHIP}')}|{_IN}|in service since",
    "date_out": rf"{_either_way(_DATE, f'{_OUT}|censor|censoring|suspension')}|{_OUT}",
}
ROLES = [name for name in _NAMES if name.islower()]
_TIMES = {"time", "time_lower", "time_upper", "failed_time", "censored_time", "date_in", "shipped", "Start", "End"}
#: What a name means when its cells are dates.
_DATED = {"Start": "date_in", "shipped": "date_in", "entry": "date_in", "End": "date_out", "Censored": "date_out"}
_DATED |= {"Failed": "date_failed", "failed_time": "date_failed", "censored_time": "date_out", "time": "Stamp"}


@lru_cache(maxsize=4096)
def name_of(heading: str) -> str:
    """A heading as plain words, without anything in brackets."""
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100])).replace("#", " no ")
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", spaced)))


@lru_cache(maxsize=4096)
def _role_of(heading: str) -> str | None:
    name = name_of(heading)
    bare = re.sub(rf"( in)? ({_UNITS})$", "", name)
    spellings = (name, bare, name.removeprefix("no ") if heading.startswith("#") else "")
    return next((role for each in spellings for role, names in _NAMES.items() if re.fullmatch(names, each)), None)


def rating(row: Sequence[str], named: Mapping[str, str]) -> int:
    """How well a row would serve as the headings of life data, given those that the user `named`."""
    cells = [cell for cell in row if cell and not is_numeric(cell)]
    roles = {_role_of(cell) or ("time" if _sounds_like_time(cell) else None) for cell in cells}
    roles |= {role for role, name in named.items() if plain(name) in map(plain, cells)}
    roles.discard(None)
    if len(cells) < sum(map(bool, row)):
        return 2 if "shipped" in roles and sum(map(bool, row)) > 3 else int(len(roles) > 1 and bool(roles & _TIMES))
    return min(len(roles), 2) if roles & _TIMES or {"Failed", "Censored"} <= roles else 0


def _sounds_like_time(heading: str) -> bool:
    words = re.findall(r"[^\W_]+", plain(heading)) + name_of(heading).split()
    return len(words) < 12 and any(
        re.fullmatch(_TIME, each) for each in words if len(each) > 1 or f"({each})" in heading
    )


def find(columns: Sequence[Column], name: str) -> Column:
    """The column with this heading, or failing that at this position from 1."""
    for spelling in (str, plain, name_of):
        found = [each for each in columns if each.heading and spelling(each.heading) == spelling(name)]
        if len(found) > 1:
            raise InputError(f'two columns are called "{name}". Rename one, or give its position from 1.')
        if found:
            return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    raise InputError(unknown("column", name, (each.heading for each in columns[:30])))


def naming(role: str, column: Column | None = None) -> str:
    return option("columns", f'"{role}={column.heading}"' if column else f"{role}=NAME")


def assign(columns: Sequence[Column], named: Mapping[str, str]) -> tuple[Roles, list[Column]]:
    """The column in each role, and the columns that have none. A role named as "" stays empty."""
    for role in named:
        if role not in ROLES:
            raise InputError(unknown("role", role, ROLES), "columns")
    roles = {role: find(columns, name) for role, name in named.items() if name}
    seen: dict[str, list[Column]] = {}
    for column in columns:
        if (found := _role_of(column.heading)) and column not in roles.values():
            if found in _DATED and holds_dates(column):
                found = _DATED[found]
            if _serves(found, column):
                seen.setdefault(found, []).append(column)

    def take(role: str, *names: str) -> None:
        """Give `role` to the column that goes by the first of `names` that the table has."""
        name = next((each for each in names or [role] if each in seen), None)
        if name and role not in named and role not in roles:
            roles[role] = _only(role, seen.pop(name))

    def has(*some: str) -> bool:
        return any(each in roles for each in some)

    def spare() -> list[Column]:
        return [each for each in columns if each not in roles.values()]

    if "Truncation" in seen and np.isfinite(seen["Truncation"][0].numbers(np.nan)).any():
        raise InputError("right-truncated data cannot be fitted. Remove the column.", seen["Truncation"][0].heading)
    aged = has("time") or not all(map(_is_period_column, seen.get("time", [])))
    if not aged and not {"failed_time", "End", "date_out"} & {*seen, *roles}:
        take("shipped")
    if has("shipped"):
        take("date_in", "date_in", "Stamp", "time")
        take("date_failed")
        take("failed_count", "failed_count", "Failed", "count")
        return roles, spare()

    if not has("date_in", "failed_time", "time_lower") or (has("time_lower") and not has("time_upper")):
        take("time")
    if not has("date_in"):
        take("time_lower")
        take("time_upper")
    if not has("time", "date_in", "failed_time"):
        if {"Start", "End"} <= set(seen) and "stop" in name_of(seen["End"][0].heading):
            take("entry", "Start")
        elif "End" in seen or has("time_upper"):
            take("time_lower", "Start")
        take("time_upper" if has("time_lower") and "failed_time" not in seen else "time", "End")
    if not has("time", "time_upper", "date_in"):
        if has("censored_time") or "censored_time" in seen or _lists(seen.get("Censored", [])):
            take("censored_time", "censored_time", "Censored")
            take("failed_time", "failed_time", "Failed")
        elif not has("failed_time"):
            take("time", "failed_time")
    if not has("time", "time_upper", "failed_time", "censored_time"):
        if has("date_in") or ("date_in" in seen and {"date_out", "date_failed"} & {*seen, *roles}):
            for role in ("date_in", "date_failed", "date_out"):
                take(role)
        else:
            roles["time"] = _likely_time([each for each in spare() if each.heading], columns)

    flags = [name for name in ("Failed", "Censored") if name in seen and holds_flags(seen[name][0])]
    both = {"Failed", "failed_count"} & set(seen) and {"Censored", "censored_count"} & set(seen)
    if flags and not (both and all(map(is_numeric, seen[flags[0]][0].sample))):
        seen.setdefault("status", []).extend(seen.pop(flags[0]))
    if not has("failed_count", "censored_count", "failed_time", "censored_time"):
        take("status")
    if not has("status"):
        take("failed_count", "failed_count", "Failed")
        take("censored_count", "censored_count", "Censored")
    settled = has("status", "failed_count", "censored_count", "failed_time") or "status" in named
    if not settled and (worded := [each for each in spare() if holds_statuses(each)]):
        roles["status"] = _only("status", worded)
    take("count", "count", *(["failed_count"] if has("date_failed") and has("status") else []))
    for role in ("entry", "temperature_c", "unit"):
        take(role)
    if "Start" in seen and not has("entry") and "entry" not in named and seen["Start"][0].sample:
        start = seen["Start"][0]
        start.origin.warnings.append(
            f'Column "{start.heading}" was not used. If it is the age at entry, pass {naming("entry", start)}.'
        )
    return roles, spare()


def time_unit(text: str) -> str | None:
    """The initial of the unit of time that `text` spells, if it spells one."""
    return plain(text)[0] if len(text) > 1 and re.fullmatch(_UNITS, plain(text)) else None


def labels(columns: Sequence[Column]) -> list[Column]:
    """The columns that may say which unit a row is about."""
    return [each for each in columns if _role_of(each.heading) == "Label"]


def _serves(role: str, column: Column) -> bool:
    """Whether the cells allow what the heading suggests: "Units" may hold "hours", and "N" number the rows."""
    if role in ("count", "entry", "temperature_c", "unit", "status", "time", "shipped") and column.blank.all():
        return False
    if role == "count" and name_of(column.heading) in ("n", "units"):
        numbered = len(column.sample) > 3 and column.sample == [str(i + 1) for i in range(len(column.sample))]
        return not numbered and any(map(is_numeric, column.sample))
    if role == "unit":
        return not all(time_unit(each) or each == "h" for each in column.sample)
    return role != "Censored" or not column.blank.all()


def _is_period_column(column: Column) -> bool:
    return bool(re.fullmatch("month|week|year|day", name_of(column.heading)))


def _lists(columns: Sequence[Column]) -> bool:
    return bool(columns) and not holds_flags(columns[0])


def _only(role: str, columns: list[Column]) -> Column:
    """The one column for a role. Its own name beats a synonym, and words of status beat other cells."""
    own = [each for each in columns if name_of(each.heading) == role.replace("_", " ")]
    if role == "status" and len(columns) > 1 and not own:
        own = [each for each in columns if holds_statuses(each)] or [each for each in columns if holds_flags(each)]
    first, *rivals = own or columns
    if rivals:
        listed = " and ".join(shown(each.heading) for each in (first, *rivals[:5]))
        raise InputError(f"the columns {listed} may each be the {role}. Pass {naming(role, first)}, or rename one.")
    return first


def _likely_time(spare: list[Column], columns: Sequence[Column]) -> Column:
    numeric = [
        each for each in spare if each.sample and re.match(r"[<>]?\.?\d", each.sample[0]) and not holds_dates(each)
    ]
    if columns[0].heading in ("0", "1") and len(numeric) == 1:
        return numeric[0]
    if likely := [each for each in numeric if _sounds_like_time(each.heading) or name_of(each.heading) == "failures"]:
        column = _only("time", likely)
        column.origin.warnings.append(f'Column "{column.heading}" was read as the age of each unit.')
        return column
    found = ", ".join(shown(each.heading) for each in columns[:12])
    raise InputError(
        f"no column is known to hold ages, or dates in and out of service (found: {found}). Pass {naming('time')}, "
        "or date_in=NAME,date_failed=NAME."
    )
