"""Which column of a table of life data is which."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from burnin.data.cells import Column, option, plain
from burnin.data.dates import holds_dates, is_date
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
    "time_lower": r"(time )?(lower|left)( time| bound)?|xl|last inspect(ed|ion)( time)?|interval start",
    "time_upper": r"(time )?(upper|right)( time| bound)?|xr|interval end",
    "Start": rf"({_TIME}|inspection) start|start|start time|begin|from|tstart|(time|t) ?1",
    "End": rf"({_TIME}|inspection) end|end|end time|to|stop|stop time|tstop|(time|t) ?2",
    "entry": r"(entry|truncation|left truncation|start|initial) (age|time)|(age|time) at (entry|start)|entry|tl|"
    r"left trunc(at(ion|ed))?",
    "Truncation": r"tr|right trunc(at(ion|ed))?",
    "Period": "year|quarter|month|week|day|period",
    "failed_time": rf"ttf|({_TIME}) (to|at|of|until) (fail|failure)|({_FAILED}) ({_TIME})|time failed",
    "censored_time": rf"({_CENSORED}|censor|censoring) ({_TIME})|({_TIME}) (to|at|of) (suspension|censoring)",
    "time": rf"{_TIME}|t|x|state end time|time to (f or s|event)|(event|survival|observed|elapsed|test|run|running|"
    rf"operating|operation|service|usage|total|power on|flight) ({_TIME})|({_TIME}) (in service|on test|run)|"
    r"zeit|betriebsstunden|laufzeit|lebensdauer|dauer|temps|duree|tiempo|tempo|时间|時間|время",
    "status": r"status|state|(state )?f (or )?s|f (or )?c|c|cens|censor|censoring|delta|code|category|outcome|result|"
    r"(cens|censor|censored|censoring|event|fail|failed|failure|status) (code|flag|indicator|ind|type|status|column)|"
    r"event|(event )?observed|(is|has) (failed|failure|censored|suspended|event)|pass fail|dead|death|"
    r"zustand|etat|statut|estado|状态|状態|статус",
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
_TIMES |= {"Period"}
#: What a name means when its cells are dates.
_DATED = {"Start": "date_in", "shipped": "date_in", "entry": "date_in", "End": "date_out", "Censored": "date_out"}
_DATED |= {"Failed": "date_failed", "failed_time": "date_failed", "censored_time": "date_out", "time": "Period"}


@lru_cache(maxsize=4096)
def name_of(heading: str) -> str:
    """A heading as plain words, without anything in brackets."""
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100])).replace("#", " no ")
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", spaced)))


@lru_cache(maxsize=4096)
def _role_of(heading: str) -> str | None:
    name = name_of(heading)
    if name == "t" and re.search(r"[(\[](° ?[cf]|k|deg ?c)[)\]]", plain(heading)):
        return "temperature_c"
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
        chart = roles & {"shipped", "count"} and sum(map(bool, row)) > len(cells) + 1
        return 2 if chart else int(len(roles) > 1 and bool(roles & _TIMES))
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


def assign(columns: Sequence[Column], named: Mapping[str, str]) -> Roles:
    """The column in each role. A role that is `named` as "" stays empty."""
    for role in named:
        if role not in ROLES:
            raise InputError(unknown("role", role, ROLES), "columns")
    cast = _Casting(columns, named)
    for column in cast.seen.get("Truncation", []):
        problem = "is a right truncation, and right-truncated data cannot be fitted. Remove the column."
        column.refuse(np.isfinite(column.numbers(np.nan)), problem)
    if not cast.as_returns():
        cast.ages()
        cast.outcomes()
        for role in ("entry", "temperature_c", "unit"):
            cast.take(role)
    if "entry" not in {*cast.roles, *named} and (start := cast.seen.get("Start")) and start[0].sample:
        note = f'Column "{start[0].heading}" was not used. If it is the age at entry, pass {naming("entry", start[0])}.'
        start[0].origin.warnings.append(note)
    return cast.roles


class _Casting:
    """The `roles` given so far, and the other columns under the names that they were `seen` to have."""

    def __init__(self, columns: Sequence[Column], named: Mapping[str, str]) -> None:
        self.columns, self.named = columns, named
        self.roles = {role: find(columns, name) for role, name in named.items() if name}
        self.seen: dict[str, list[Column]] = {}
        for column in self.spare():
            name = _role_of(column.heading)
            name = _DATED[name] if name in _DATED and holds_dates(column) else name
            if name and _serves(name, column):
                self.seen.setdefault(name, []).append(column)

    def spare(self) -> list[Column]:
        return [each for each in self.columns if each not in self.roles.values()]

    def has(self, *roles: str) -> bool:
        return any(each in self.roles for each in roles)

    def offers(self, *names: str) -> bool:
        return self.has(*names) or any(each in self.seen for each in names)

    def take(self, role: str, *names: str) -> None:
        """Give `role` to the column that goes by the first of `names` that the table has."""
        name = next((each for each in names or [role] if each in self.seen), None)
        if name and role not in self.named and role not in self.roles:
            self.roles[role] = _only(role, self.seen.pop(name))

    def as_returns(self) -> bool:
        """Cast the table as warranty returns, if it counts shipments and has no ages of its own."""
        if not self.offers("time", "failed_time", "End", "date_out"):
            charted = sum(is_numeric(each.heading) or is_date(each.heading) for each in self.columns) > 1
            self.take("shipped", "shipped", *["count"] * charted)
        if self.has("shipped"):
            self.take("date_in", "date_in", "Period")
            self.take("date_failed")
            self.take("failed_count", "failed_count", "Failed", "count")
        return self.has("shipped")

    def ages(self) -> None:
        """In order of preference: a time, a start and an end, two lists of times, dates, a likely heading."""
        has, take, offers = self.has, self.take, self.offers
        if not has("date_in", "failed_time"):
            if not (has("time_lower") and has("time_upper")):
                take("time")
            take("time_lower")
            take("time_upper")
        if not has("time", "date_in", "failed_time"):
            if offers("Start") and any("stop" in name_of(each.heading) for each in self.seen.get("End", [])):
                take("entry", "Start")
            elif offers("End", "time_upper"):
                take("time_lower", "Start")
            take("time_upper" if has("time_lower") and not offers("failed_time") else "time", "End")
        if not has("time", "time_upper", "date_in"):
            if offers("censored_time") or not all(map(holds_flags, self.seen.get("Censored", []))):
                take("censored_time", "censored_time", "Censored")
                take("failed_time", "failed_time", "Failed")
            elif not has("failed_time"):
                take("time", "failed_time")
        if not has("time", "time_upper", "failed_time", "censored_time"):
            if has("date_in") or (offers("date_in") and offers("date_out", "date_failed")):
                for role in ("date_in", "date_failed", "date_out"):
                    take(role)
            if not has("date_in"):
                self.roles["time"] = _likely_time(self.spare(), self.columns)

    def outcomes(self) -> None:
        """A status and a count; or counts of the failed and the censored, as "failed" may be either."""
        has, take, seen = self.has, self.take, self.seen
        flags = [name for name in ("Failed", "Censored") if name in seen and holds_flags(seen[name][0])]
        counted = self.offers("Failed", "failed_count") and self.offers("Censored", "censored_count")
        counted |= has("time_lower") and any(name_of(each.heading) == "failures" for each in seen.get("Failed", []))
        if flags and not (counted and all(map(is_numeric, seen[flags[0]][0].sample))):
            seen.setdefault("status", []).extend(seen.pop(flags[0]))
        if not has("failed_count", "censored_count", "failed_time", "censored_time"):
            take("status")
        if not has("status"):
            take("failed_count", "failed_count", "Failed")
            take("censored_count", "censored_count", "Censored")
        settled = has("status", "failed_count", "censored_count", "failed_time") or "status" in self.named
        if not settled and (worded := list(filter(holds_statuses, self.spare()))):
            self.roles["status"] = _only("status", worded)
        take("count", "count", *["failed_count"] * has("status"))


def time_unit(text: str) -> str | None:
    """The initial of the unit of time that `text` spells, if it spells one."""
    return plain(text)[0] if len(text) > 1 and re.fullmatch(_UNITS, plain(text)) else None


def labels(columns: Sequence[Column]) -> list[Column]:
    """The columns that may say which unit a row is about."""
    return [each for each in columns if _role_of(each.heading) == "Label"]


def _serves(role: str, column: Column) -> bool:
    """Whether the cells allow what the heading suggests: "Units" may hold "hours", and "N" number the rows."""
    if role in ("count", "entry", "temperature_c", "unit", "time", "shipped", "Censored") and not column.sample:
        if role == "count":
            column.origin.warnings.append(f'Column "{column.heading}" is empty, so each row counts as one unit.')
        return False
    if role == "count" and name_of(column.heading) in ("n", "units"):
        numbered = len(set(column.sample)) == len(column.sample) > 3 and str(len(column.sample)) in column.sample
        numbered &= all(each.isdecimal() and len(each) < 9 and int(each) <= len(column.rows) for each in column.sample)
        return not numbered and any(map(is_numeric, column.sample))
    if role == "time" and re.fullmatch(r"\d\d?:\d\d.*", "".join(column.sample[:1])):
        return False
    if role == "unit":
        return not all(time_unit(each) or each == "h" for each in column.sample)
    return True


def _only(role: str, columns: list[Column]) -> Column:
    """The one column for a role. Its own name beats a synonym, and words of status beat other cells."""
    own = [each for each in columns if name_of(each.heading) == role.replace("_", " ")]
    if role == "status" and len(columns) > 1 and not own:
        own = [each for each in columns if holds_statuses(each)] or [each for each in columns if holds_flags(each)]
    first, *rivals = own or columns
    if rivals and rivals[0].heading == first.heading:
        raise InputError(f'two columns are called "{first.heading}". Rename one, or put one table below the other.')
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
