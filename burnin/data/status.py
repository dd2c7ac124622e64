"""What a status cell says about its unit."""

import re
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from burnin.data.cells import Column, option, plain, word
from burnin.errors import InputError
from burnin.tables.table import shown


class Status(IntEnum):
    FAILED = 0
    CENSORED = 1
    LEFT = 2
    INTERVAL = 3
    END = 4


_WORDS = {
    Status.FAILED: r"f|fail|fails|failed|failure|exact|exact failure|uncensored|not censored|event|dead|died|death|"
    r"broken|defective|ausfall|ausgefallen|defekt|defaillance|defaillant|panne|fallo|falla|falha|失效|故障|отказ",
    Status.CENSORED: r"c|s|r|rc|uf|nf|cens|censor|(right ?)?censored|right|sus|susp|suspend|suspended|suspension|"
    r"unfailed|(not|non|no|did not) ?fail(ed|ure)?|(still )?(alive|running|working|operating|in service)|ok|good|p|"
    r"pass|passed|survived|survivor|surviving|active|operational|run ?out|withdrawn|zensiert|intakt|censure|censurado",
    Status.LEFT: r"l|lc|left|left ?censored",
    Status.INTERVAL: r"i|ic|interval|interval ?censored",
    Status.END: r"e|end|end of (observation|test|history)|retirement",
}
_REPAIRS = ("repair", "repaired", "replacement", "replaced")
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "t", "x", "ja", "wahr", "oui", "vrai", "si"), "1")
_FLAGS |= dict.fromkeys(("0", "false", "no", "n", "nein", "falsch", "non", "faux"), "0")
#: Headings that say what a 1 means.
_ONE_FAILED = r"(is |has )?(fail|fails|failed|failures?|event|events|(event ?)?observed|dead|death|returned)"
_ONE_CENSORED = r"(is )?((right ?)?censored|suspended|suspensions?|survived|survivors?|surviving|unfailed|passed)"


def _meaning(text: str) -> Status | None:
    return next((status for status, words in _WORDS.items() if re.fullmatch(words, text)), None)


def holds_flags(column: Column) -> bool:
    """Whether the cells are yes and no in some spelling, or words of status."""
    words = column.words()[0] if len(set(column.sample)) < 20 else ["many"]
    return all(not each or each in _FLAGS or _meaning(each) is not None for each in words)


def holds_statuses(column: Column) -> bool:
    """Whether the cells alone show that this is the status: single letters could be any label."""
    words = {word(each) for each in set(column.sample)} if column.is_text else set()
    meanings = {_meaning(each) for each in words}
    telling = words in ({"f", "s"}, {"f", "c"}) or any(len(each) > 1 and _meaning(each) == 0 for each in words)
    return telling and None not in meanings


def read_status(column: Column, failed_code: object) -> NDArray[np.int8]:
    """The `Status` of each row."""
    words, place = column.words()
    if {"t", "f"} <= set(words):
        words = ["false" if each == "f" else each for each in words]
    flags = all(each in _FLAGS for each in words if each)
    spelled = (lambda text: _FLAGS.get(text, text)) if flags else str
    words = [spelled(each) for each in words]
    told = _told_by(column.heading)
    if flags and told and set(words) == {"", "1"}:
        words = [each or "0" for each in words]
        column.origin.warnings.append(f'Empty cells under "{column.heading}" were read as "no".')
    if failed_code is not None and not flags and "" in words and Status.CENSORED not in map(_meaning, words):
        words = [each or "censored" for each in words]
        column.origin.warnings.append(f'Empty cells under "{column.heading}" were read as censored.')
    if "" in words:
        column.refuse(np.array([not each for each in words])[place], 'is no status. Write "failed" or "censored".')
    meanings = {each: _meaning(each) for each in words[:1000]}
    if Status.END in meanings.values():
        meanings |= {each: Status.FAILED for each in words if each in _REPAIRS}
    codes = [spelled(word(each)) for each in str(failed_code).split(",")] if failed_code is not None else []
    codes = codes or ([told] if told and flags else [])
    if codes == ["0"] and {"-1", "2"} & set(words) and re.fullmatch("c|cens.*", plain(column.heading)):
        meanings |= {"-1": Status.LEFT, "2": Status.INTERVAL}
    unsettled = [each for each in dict.fromkeys(words) if meanings.get(each) is None and each not in codes]
    if unsettled and not codes and (flags or all(re.fullmatch(r"-?\d", each) for each in words)):
        values = ["0", "1"] if flags else sorted(set(words))
        held = " and ".join(sorted({each.lower() for each in column.sample}) if flags else values)
        raise InputError(
            f'column "{column.heading}" holds {held}, and programs disagree on which means failed. Pass '
            f"--failed-code {values[-1]} or {option('failed_code', values[0])}."
        )
    usable = set(codes) & set(words) or (flags and set(codes) & {"0", "1"})
    if wrong := [each for each in unsettled if not usable or each == "-1" or len(unsettled) > 20]:
        cure = f'Write "failed" or "censored", or list the statuses that mean failed in {option("failed_code", "A,B")}.'
        column.refuse(np.isin(words, wrong)[place], f"is no status. {cure}")
    if len(unsettled) > 1 or (unsettled and Status.CENSORED in meanings.values()):
        column.origin.warnings.append(f"Read as censored: the statuses {', '.join(map(shown, unsettled))}.")
    meanings |= dict.fromkeys(unsettled, Status.CENSORED) | dict.fromkeys(codes, Status.FAILED)
    return np.array([meanings[each] for each in words], dtype=np.int8)[place]


def _told_by(heading: str) -> str | None:
    """Which of 0 and 1 is a failure, if the heading says: "failed", "censored", "Status (1 = failed)"."""
    if key := re.search(r"\b([01]) ?[=:] ?([a-z]+)|([a-z]+) ?[=:] ?([01])\b", plain(heading)):
        code, meaning = key[1] or key[4], _meaning(key[2] or key[3])
        return code if meaning == Status.FAILED else str(1 - int(code)) if meaning == Status.CENSORED else None
    name = re.sub(r"\(.*|\[.*|\?| (flag|indicator)$", "", word(re.sub(r"^(is|has)(?=[A-Z])", "", heading)))
    return (
        "1" if re.fullmatch(_ONE_FAILED, name.strip()) else "0" if re.fullmatch(_ONE_CENSORED, name.strip()) else None
    )
