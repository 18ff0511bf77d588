"""Which heading means what, in each kind of table."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from ncsea.formats._table import headings as h

TITLE_ROWS = 40  # the header is looked for among so many rows that are not empty

Words = dict[str, tuple[str, int]]  # a folded heading's key, and its place among that key's synonyms
Found = tuple[str, int, str | None]

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_ACCENTS = re.compile("[\u0300-\u036f\xb0\xba]")


@lru_cache(maxsize=4096)
def parts(heading: str) -> tuple[str, ...]:
    """The words of a heading, without case and accents."""
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", _HUMP.sub(" ", heading[:200]))).casefold()
    return tuple(re.findall(r"\d+|[^\W\d_]+", text))


def folded(heading: object) -> str:
    """Without case, accents, spaces and punctuation."""
    return "".join(parts(str(heading)))


def among(listed: str, between: str | None = None) -> frozenset[str]:
    """Folded words, also as they are typed without umlauts."""
    return frozenset(spelling for word in listed.split(between) for spelling in _forms(word))


@cache
def _forms(word: str) -> tuple[str, ...]:
    if word.isascii() and (plain := word.replace(" ", "")).isalpha():  # most are, and thousands are folded on import
        return (plain.lower(),)
    return folded(word), folded(word.translate(_UMLAUTS))


def words(**synonyms: str) -> Words:
    """A table's vocabulary: each key, with its other headings between commas, the likelier first."""
    found: Words = {folded(key): (key, 0) for key in synonyms}
    for key, listed in synonyms.items():
        for rank, word in enumerate(listed.split(", "), 1):
            for spelling in _forms(word):
                found.setdefault(spelling, (key, rank))
            if " de " in word:
                found.setdefault(folded(word.replace(" de ", " ")), (key, rank))
    found.pop("", None)
    return found


UNITS = {
    word: unit
    for unit, listed in {
        "second": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos 秒",
        "minute": "min mins minute minutes minuten mn minuto minutos minuti 分钟 分",
        "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas ore 小时",
        "day": "d day days tage jours dias 天",
    }.items()
    for word in listed.split()
}
PIECES = among("piece pieces pc pcs pce unit units part parts item items ea each stück stk st unité pieza piezas "
               "unidad unidades ud uds pza 件 个")  # fmt: skip
# What else goods are counted in: each word's kind, and its size within that kind.
GOODS = {
    **dict.fromkeys(PIECES, ("pieces", 1)),
    **{word: (word.rstrip("s"), 1) for word in among("case cases bottle bottles sheet sheets pallet pallets")},
    **dict.fromkeys(among("kg 公斤 千克"), ("mass", 1000)),
    **dict.fromkeys(among("t tonne tonnes 吨"), ("mass", 10**6)),
    **dict.fromkeys(among("l litre litres liter liters"), ("volume", 1000)),
    "g": ("mass", 1),
    "ml": ("volume", 1),
    "hl": ("volume", 10**5),
    "m": ("length", 1),
    "km": ("length", 1000),
    **{word: (word, 1) for word in ("lb", "ft", "gal", "boxes")},
}
_PER = among("per pro je par por a")
_LOTS = among("lot batch order job run los auftrag lote 批")
_RATES = among(
    "rate run production output speed throughput qty quantity leistung menge cadence cadencia 产量 产能 标准产能 "
    "capacity"
)
_SUFFIXES = "no nr number id name code num nummer ref 号 编号 名称 代码 编码".split()  # noqa: SIM905
_NUMBERED = among("n no nr num numéro code código cod id nom")
_SMALL = among("in en de d du del la l the")
_QUALIFIERS = among(
    "planned plan est estimated expected standard std default target required assigned primary preferred main soll "
    "geplant geplante prévu prévue alloué previsto prevista estimado estimada estándar "
    "manufacturing mfg production prod make build nominal normal avg average approx hh mm"
)
_SHORT = {
    "times": "time",
    "dur": "duration",
    "dt": "date",
    "tps": "temps",
    "mach": "machine",
    "su": "setup",
    "ctr": "center",
    "deliv": "delivery",
    "del": "delivery",
    "qte": "quantite",
    "req": "required",
}
_OWNERS = among("job order wo mo op oper operation step task item")
_TABLES = re.compile(
    r"^(?:(?:job ?(?:oper|head|op ?dtl|asmbl)|work ?orders?(?:_ids)?|operations?(?:_ids)?|afvc|afvv|afko|plpo|crhd)"
    r"\s*[./]|job(?:oper|head|opdtl|asmbl)_|计划|标准|预计)|\((?:operations|items|work order operation)\)$",
    re.IGNORECASE,
)

_ANY_MACHINE = f"{h.MACHINE}, work centre, {h.WORK_CENTRE}, resource, {h.RESOURCE}"
_ANYONE = f"{_ANY_MACHINE}, operator, {h.OPERATOR}, tool, {h.TOOL}, who, crew, line, {h.LINE}"
_ANY_TIME = f"{h.LOT_TIME}, {h.TIME}, total time"
_SPAN = {"from": h.FROM, "to": h.TO}

JOBS = words(**h.OF_JOBS)
ROUTING = words(**h.OF_JOBS, **h.OF_STEPS)
MACHINES = words(
    machine=f"{h.MACHINE}, resource, {h.RESOURCE}, operator, worker, employee, person, mitarbeiter, opérateur, "
    f"operario, 人员, 姓名, tool, {h.TOOL}, name, id, code, nom, nombre, 名称",
    work_centre=f"{h.WORK_CENTRE}, group, pool, gruppe, groupe, grupo",
    skills="skill, labor pool, labour pool, qualifications, qualification, role, trade, crew, team, qualifikation, "
    "compétences, habilidades, 技能",
    shift=h.SHIFT,
    days="working days, work days, weekdays, arbeitstage, wochentage",
    count=f"{h.COUNT}, {h.HOW_MANY}",
    capacity=h.CAPACITY,
    batch="batch capacity, batch size, max batch, max batch size, load capacity, max load, chargengröße, 炉容量, 批容量"
    "",
    initial_family="current family, current setup, initial setup, set up for, start family, last family, "
    "current product, rüstzustand, aktuelle rüstung, famille initiale, familia inicial, 当前产品族",
    cost="cost weight",
    efficiency=h.EFFICIENCY,
    line=h.LINE,
    available_from="free from, busy until, verfügbar ab, disponible desde",
    **{"from": f"shift start, schichtbeginn, {h.FROM}", "to": f"shift end, schichtende, {h.TO}"},
)
SHIFTS = words(
    machine=_ANYONE,
    shift=f"{h.SHIFT}, hours, pattern, name",
    break_from="break start, lunch start, pause von, pausenbeginn, début pause, inicio descanso, 休息开始, break, "
    "pause, lunch",
    break_to="break end, lunch end, pause bis, pausenende, fin pause, fin descanso, 休息结束",
    days=f"weekday, weekdays, day of week, date, {h.DATE}, tage, wochentag, wochentage, jours, días, 星期",
    **{"from": f"shift start, {h.FROM}", "to": f"shift end, {h.TO}"},
)
DOWNTIME = words(machine=f"{_ANYONE}, name", date=h.DATE, time=h.LOT_TIME, **_SPAN)
CAPACITIES = words(machine=f"{_ANYONE}, name", date=h.DATE, capacity=f"{h.CAPACITY}, count, {h.HOW_MANY}", **_SPAN)
HOLIDAYS = words(date=f"{h.DATE}, holiday, holidays, from, {h.FROM}", to=h.TO, machine=_ANY_MACHINE)
CHANGEOVERS = words(
    machine=_ANY_MACHINE,
    time=f"setup, {h.SETUP}, umrüstzeit, {_ANY_TIME}",
    **{
        "from": "from family, before, from product, from item, from part, from colour, from color, from material, "
        "from job, previous, von, von familie, de, desde, 从, 前",
        "to": "to family, after, next, to product, to item, to part, to colour, to color, to material, to job, nach, "
        "nach familie, zu, vers, à, hacia, hasta, 到, 后",
    },
)
TRANSPORT = words(
    time=f"transport, transport time, travel time, move time, transfer time, transportzeit, {_ANY_TIME}",
    **{
        "from": "from machine, from work center, from work centre, origin, von, de, desde, origen, 从",
        "to": "to machine, to work center, to work centre, destination, nach, vers, à, hasta, destino, 到",
    },
)
STOCK = words(
    material=f"{h.MATERIAL}, {h.PRODUCT}, name",
    stock="on hand, in stock, opening stock, initial stock, qty on hand, inventory, bestand, existencias, 库存",
    at=f"date, {h.DATE}, time, when, arrival, arrives, arrival date, delivery, delivery date, available from, eta, "
    "liefertermin, date de livraison, fecha de entrega, 到货日期",
    quantity=f"amount, delivered, delivery qty, delivery quantity, incoming, {h.QUANTITY}",
)
SETTINGS = words(
    name="shop, shop name, title",
    start="plan start, start date, start time, begin, planning start, schedule start, planbeginn, beginn, startdatum, "
    "début, date de début, inicio, fecha de inicio, 开始, 开始时间",
    unit="time unit, units, unit of time, einheit, zeiteinheit, unité, unidad, 单位, 时间单位",
    earliness_weight="earliness",
    tardiness_weight="tardiness",
    late_job_weight="late job cost",
    flow_weight="flow time weight",
    changeover_weight="changeover cost",
    completion_weight="completion time weight",
    penalty_limit="max penalty",
    shift=h.SHIFT,
    holidays="holiday, feiertage, jours fériés, festivos, 节假日",
    version="format version",
)
PLAN = words(
    job=f"{h.JOB}, product, {h.PRODUCT}",
    step=h.STEP,
    operation=h.OPERATION,
    machine=f"{h.MACHINE}, work centre, {h.WORK_CENTRE}, resource",
    start=f"{h.FROM}, fecha de inicio, date de début",
    end="finish, end time, end date, finish time, finish date, ende, fin, fecha de fin, date de fin, 结束, 结束时间",
    replanned_at="now",
    route=h.ROUTE,
    resources="people and tools, needs",
    remaining="remaining time, time left, left, rest, restzeit, restdauer, reste, restante, 剩余时间, 剩余工时",
    status=h.STATUS,
)
SHEETS = words(**h.SHEETS)


def unit_of(heading: str) -> tuple[str | None, tuple[str, ...]]:
    """The unit of time that a heading names, and its other words. A short word counts only where units stand."""
    found = parts(heading)
    places = [
        p
        for p, word in enumerate(found)
        if word in UNITS
        and ((len(word) > 1 and word != "std") or not word.isascii() or {*found[p + 1 : p + 2]} <= _PER | PIECES)
    ]
    if (
        places[:1] == [0] and found[0] == "min" and (len(places) > 1 or found[1:2] in (("wait",), ("lag",)))
    ):  # the least
        del places[0]
    if len(places) != 1:
        return None, found
    return UNITS[found[places[0]]], found[: places[0]] + found[places[0] + 1 :]


def goods(heading: str) -> tuple[str, int] | None:
    """What a heading such as "Batch size (t)" or "kg/h" counts in."""
    found = [word for word in parts(heading)[-3:] if word in GOODS and (len(word) > 1 or re.search("[(/]", heading))]
    return GOODS[found[-1]] if found else None


@lru_cache(maxsize=4096)
def basis(heading: str) -> tuple[str, int, str] | None:
    """What a heading such as "min/100 pcs" is counted by ("piece", "lot" or "rate"), how many, and the rest of it."""
    found = parts(heading.replace("/", " per ").replace("每", " per "))
    for p, word in enumerate(found):
        if word in ("each", "ea") and p and found[p - 1] not in _PER:
            return "piece", 1, " ".join(found[:p] + found[p + 1 :])
        if word not in _PER or not (tail := found[p + 1 :]):
            continue
        is_rate = p > 0 and (found[p - 1] in GOODS or {*found[:p]} <= _RATES | _QUALIFIERS)
        if is_rate and tail[-1] in UNITS and tail[:-1] in ((), ("machine",)):
            return "rate", 1, tail[-1]
        if tail[0].isdecimal() and 0 < len(tail[0].lstrip("0")) < 7:
            return "piece", int(tail[0]), " ".join(found[:p] + tuple(w for w in tail[1:] if w not in GOODS))
        if tail[0] in GOODS or tail[0] in _LOTS:
            return "piece" if tail[0] in GOODS else "lot", 1, " ".join(found[:p] + tail[1:])
    return None


@lru_cache(maxsize=4096)
def _spellings(heading: str) -> list[tuple[str, str | None]]:
    """What a heading may stand for, each with the unit that it names: as typed, then with less."""
    short = _TABLES.sub("", heading[:200].strip())
    unit, rest = unit_of(short)
    own = unit if rest and parts(short)[-1] != "std" else None  # in "Prod Std" it is no hour
    found = [(folded(heading) + "no" * heading.endswith("#"), own), (folded(short), own)]
    for shorter in _shorter(rest):
        whole = "".join(shorter)
        if unit and (whole or len(folded(heading)) > 2 or not heading.isascii()):
            found += [(f"{whole}time", unit)] * (whole in ("machine", "work", "total", "operation", "op", "process"))
            found += [(whole, unit), (f"time{whole}", unit), (f"{whole}time", unit)]
        elif not unit:
            found += [(whole, None), *((whole.removesuffix(filler), None) for filler in _SUFFIXES)]
    return list(dict.fromkeys(found))


def _shorter(found: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    yield found
    yield (found := tuple(word for word in found if word not in _QUALIFIERS and word not in ("in", "en")))
    yield tuple(_SHORT.get(word, word) for word in found)
    if len(found) > 1 and found[0] == "t":
        yield from (("tiempo", *found[1:]), ("temps", *found[1:]))
    if len(found) > 1 and found[0] in _NUMBERED:
        yield (found := found[1 + (found[1] in _SMALL) :])
    yield tuple(word for word in found if word not in _SMALL)
    if len(found) > 1 and found[0] in _OWNERS and found[1] not in _SUFFIXES:
        yield found[1:]


@lru_cache(maxsize=1)
def _joined() -> Words:
    return ROUTING | PLAN


def _plainly(heading: str, known: Words) -> Found | None:
    for changes, (spelling, unit) in enumerate(_spellings(heading)):
        if spelling in known:
            key, rank = known[spelling]
            return key, 10 * rank + min(changes, 9), unit
    return None


def recognise(heading: object, known: Words) -> Found | None:
    """A heading's key, its rank among the synonyms, and the unit that it names."""
    if not isinstance(heading, str):
        return None
    if "timeapiece" in known and (by := basis(heading)):
        if by[0] == "rate":
            named = {word for word in parts(heading) if word not in GOODS and word not in UNITS}
            return ("rate", 10, UNITS[by[2]]) if named <= _RATES | _QUALIFIERS | _PER | {"machine"} else None
        rest = _plainly(by[2], known) or (("time", 0, UNITS[by[2]]) if by[2] in UNITS else None)
        if rest and (rest[0] in ("time", "lot_time", "time_a_piece") or (rest[0] == "rate" and rest[2])):
            own = folded(heading) == "timeapiece"
            return "time_a_piece" if by[0] == "piece" else "lot_time", 10 * (not own), rest[2]
        if rest and by[0] == "lot" and rest[0] in ("setup", "quantity"):
            return rest
    if found := _plainly(heading, known):
        return found
    name, bracket, inside = heading.rpartition("(")
    if bracket and folded(inside) in GOODS and (found := _plainly(name, known)) and "quantity" in found[0]:
        return found
    # The same in two languages, as in "Menge / Qty".
    halves = re.split(r"[/(\n]|(?<=[\u4e00-\u9fff]) ?(?=[A-Za-z])", heading[:200], maxsplit=1)
    first, second = (_plainly(half, known) for half in halves) if len(halves) == 2 else (None, None)
    if first and second and first[0] == second[0]:
        return first[0], first[1] + 10, first[2] or second[2]
    return None


def count_known(cells: Iterable[object], known: Words | None = None) -> int:
    """How many different keys the cells are headings of."""
    return len({found[0] for cell in cells if (found := recognise(cell, _joined() if known is None else known))})
