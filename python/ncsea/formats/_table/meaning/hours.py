"""Weekly shifts as people type them."""

from __future__ import annotations

import re
from datetime import time
from typing import Any

from ncsea._values import clock, fields
from ncsea.errors import shown
from ncsea.formats._table import values
from ncsea.formats._table.columns import Table
from ncsea.formats._table.vocabulary import among, folded

_ALL = among("all, all machines, every machine, default, alle, tous, toutes, todos, todas, 全部, 所有", ", ")
_DAYS = {
    word: day
    for day, listed in {
        "Mon": "monday mon montag lundi lun lunes lu 周一 星期一",
        "Tue": "tuesday tue tues di dienstag mardi mar martes ma 周二 星期二",
        "Wed": "wednesday wed mi mittwoch mercredi mer me miércoles mié 周三 星期三",
        "Thu": "thursday thu thur thurs do donnerstag jeudi jeu je jueves jue ju 周四 星期四",
        "Fri": "friday fri freitag vendredi ven ve viernes vie vi 周五 星期五",
        "Sat": "saturday sat samstag samedi sam sábado sáb 周六 星期六",
        "Sun": "sunday sun so sonntag dimanche dim domingo dom 周日 周天 星期日 星期天",
        "Mon-Fri": "weekdays werktags wochentags 工作日",
        "Sat-Sun": "weekend weekends wochenende 周末",
        "daily": "everyday täglich quotidien diario 每天",
        "-": "to through thru bis à au a",
        "": "uhr from von du de",
    }.items()
    for word in among(listed)
}
_WORD = re.compile(r"(?:周|星期).|[^\W\d_]+\.?")
_HALF_DAY = re.compile(r"(\d\d?)(?:[:.](\d\d))? ?([ap])\.?m\b\.?", re.IGNORECASE)
_HOURS = re.compile(r"(?<![\d:.])(\d\d?)([:.]\d\d)? ?[-\u2010-\u2015] ?([1-9]|1[01])([:.]\d\d)?(?![\d:.])")


def is_all(text: str) -> bool:
    """Whether a name stands for every machine."""
    return text == "*" or folded(text) in _ALL


def weekday(heading: str) -> str | None:
    day = _DAYS.get(folded(heading), "")
    return day if len(day) == 3 else None


def shifts(cell: str, table: Table) -> tuple[str, ...]:
    """The shifts in a cell. One that is in our own form stays as typed."""
    found = []
    for typed in filter(str.strip, re.split(r"[|\n]", cell)):
        text = _in_english(typed)
        if (day := _HOURS.sub(_by_day, text)) != text:
            note = f"the shift {shown(typed)} is read as {shown(day)}; for a night shift, write its end as in 05:00"
            table.reader.problems.note(table.sheet, note)
        found.append(day)
    return fields.shifts(found, "the cell")


def unmistakable(shift: str) -> str:
    """A shift in which a table cannot take a morning hour for one of the afternoon."""
    return _HOURS.sub(lambda m: m[0] if _by_day(m) == m[0] else f"{m[1]}{m[2] or ''}-0{m[3]}{m[4] or ''}", shift)


def _by_day(match: re.Match[str]) -> str:
    """9-5 ends in the afternoon, where 22-6 and 09:00-05:00 do not."""
    begin, end = int(match[1]), int(match[3])
    return f"{match[1]}{match[2] or ''}-{end + 12}{match[4] or ''}" if end < begin <= 12 and end < 10 else match[0]


def _in_english(text: str) -> str:
    if folded(text) in ("247", "24x7"):
        return "daily 00:00-24:00"
    text = _HALF_DAY.sub(lambda m: f"{int(m[1]) % 12 + 12 * (m[3] in 'pP'):02}:{m[2] or '00'}", text[:2000])
    text = re.sub(r"(?<=\d)h(\d\d)?", lambda m: f":{m[1] or '00'}", re.sub("[至到~]", "-", text))
    text = re.sub(r"(\d:\d\d):00", r"\1", re.sub(r"^M-F\b", "Mon-Fri", text))

    def word(match: re.Match[str]) -> str:
        day = _DAYS.get(folded(match[0]))
        return match[0] if day is None or folded(match[0])[:3] == folded(day) else day + " " * (not match[0].isascii())

    return _WORD.sub(word, text).strip()


def of_day(cell: Any) -> str:
    """A time of day as text."""
    seconds = None if isinstance(cell, str) else values.seconds(cell, lambda: None)
    if seconds is None:
        return values.name(cell)
    return "24:00" if seconds == clock.DAY else f"{time(int(seconds // 3600 % 24), int(seconds // 60 % 60)):%H:%M}"


def period(text: str, table: Table) -> list[tuple[int, int]]:
    """Hours such as 8-12, 13-17, in seconds from midnight."""
    return [(begin, end) for shift in shifts(f"Mon {text}", table) for _, begin, end in clock.parse_shift(shift)]
