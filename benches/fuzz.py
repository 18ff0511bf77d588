"""Fuzzes each of ncsea's own parsers with atheris: any input must give a value or an `InputError`.

    python benches/fuzz.py [--seconds 600] [TARGET ...]

What is read is also written and read again, and a shop is compiled. An input that fails is kept in
`--keep`, and the exit status is then 1.
"""

from __future__ import annotations

import argparse
import io
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ncsea"]):
    import ncsea
    import ncsea.formats._table.files
    from ncsea._solving.model import Model
    from ncsea.formats._table import mapping

SAMPLES = Path(__file__).parent.parent / "tests" / "formats" / "version1"
SHOP, DATED = ncsea.read(SAMPLES / "shop.json"), ncsea.read(SAMPLES / "dated-shop.json")
RESULT = ncsea.read_result(SAMPLES / "dated-result.json", DATED)
TABLE = b"""job;step;machine;quantity;time a piece;due;lag;family;after
Boom;10;Saw 1|Saw 2;2;1:30;03.04.2027;0,5;steel;
;20;Weld;1;6,5;;;;
Cab;10;Weld;1;2;13.04.2027 08:00;;alloy;Boom
"""
WIDE = b"job,operation,Saw,Weld,due from,due to\nBoom,cut,5,-,40,48\nBoom,weld,,6.5,,\n"
EXPORTS = [
    b"Order;Part;Op;Work center;Setup;Unit;Run time;Unit;Qty;Qty done;Status;Priority;Need date;Operator;Predecessors\n"
    b"7;P;10;Mill 1/2;1;H;2;min/pc;50;5;open;high;9999-12-31;2 x Crew + A|B (setup)\n7;P;20;none;;;4;h;;;;;;;10\n"
    b"8;Q;10;Saw;5;MIN;20;PH;9;;REL;low;2 Mar 2027;A;7:10 + 1h\nTotal;;;;6\n",
    b"job;route;step;operation;machine;time;follows;split;max lag;same machine as;release;line;makes\n"
    b"A;x;1;cut;[M,N];[1,2];;;0;;3\nA;x;1;bend;K;1\nA;x;2;fit;M|N;2;cut;yes;;;9;;2 x P\nA;y;1;all;K;5;;;;;;a\n",
    b"Times in minutes\nJob;Cut;Weld (h);Total\n;min;;\nA;1;0;1\nB;9999;2;2\n",
    b"Job;Machine 1;Time 1;Machine 2;Time 2\nA;M;1;N;2\n",
    b"Job;Routing;Times\nA;M > N;1, 2\n",
]
SHEETS = b"""Routing
part;step;machine;min/pc;family;needs;takes;size;pausable
P;1;Lathes;2;red;welding;2 x Bar
P;2;Oven;9;white;Crew;;2;no

Orders
order;part;qty;due;after
1;P;5;2027-03-04
2;P;1;;1

Machines
machine;group;count;shift;batch;efficiency;current family
L;Lathes;2;Days;;80%;red
Oven;;;Lun-Vie 9-5;4

People
name;skills;capacity
W;welding
Crew;;3

Shifts
shift;days;from;to
Days;Mo-Fr;6am;2pm

Overtime
machine;date;from;to
L;2027-03-06;8:00;12:00

Capacities
name;from;to;capacity
Crew;1;5;2

Changeovers
from;red;white
*;1;never
start;2;3

Transport
from;to;time
Lathes;Oven;1

Stock
material;stock;at;quantity
Bar;3;9;4"""
MAPPING = b"# ours\nstep = operation\ncolumn D = ignore\nOrders!lag = setup (min)\nsheet:x = jobs\n"
PAIRS = b'[{"name": "a", "jobs_data": [[[0, 5], [[1, 2], [0, 3]]], [[1, 4]]]}]'
NAMED = [("Träger,Säge,1", "cp1252"), ("Рама,Печь,1", "cp1251"), ("프레임,선반,1", "cp949"), ("ブーム,溶接,1", "cp932")]
ODS = b"\0".join([
    b"mimetype", b"application/vnd.oasis.opendocument.spreadsheet", b"META-INF/manifest.xml", b"<manifest/>",
    b"content.xml", b'<office:spreadsheet><table:table table:name="Work"><table:table-row>'
    + b"".join(
        b'<table:table-cell office:value-type="string"><text:p>%s</text:p></table:table-cell>' % heading
        for heading in (b"job", b"machine", b"time")
    )
    + b'</table:table-row><table:table-row table:visibility="filter" table:number-rows-repeated="2">'
    b'<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="2" '
    b'table:number-rows-spanned="2"/><table:table-cell table:formula="of:=1" office:value-type="time" '
    b'office:time-value="PT30H00M00S"/></table:table-row></table:table></office:spreadsheet>',
])  # fmt: skip


def written(value: ncsea.Shop | ncsea.Result, format: str) -> bytes:
    file = io.BytesIO()
    ncsea.write(value, file, format=format)
    return file.getvalue()


def shop(data: bytes, **options: object) -> None:
    try:
        value = ncsea.read(io.BytesIO(data), **options)
    except ncsea.InputError:
        return
    assert ncsea.read(io.BytesIO(written(value, "json"))) == value
    with suppress(ncsea.InputError):
        Model(value)


def result(data: bytes, **options: object) -> None:
    try:
        value = ncsea.read_result(io.BytesIO(data), **options)
    except ncsea.InputError:
        return
    assert ncsea.read_result(io.BytesIO(written(value, "json"))).schedules == value.schedules


def sheets(data: bytes) -> None:
    """Tables between empty lines, each under its name: mutations reach their meaning, and not a zip's checksum."""
    tables = {}
    for part in data.decode(errors="replace").split("\n\n"):
        name, header, *rows = (line.split(";") for line in f"{part}\n".split("\n"))
        tables[name[0]] = [dict(zip_longest(header, row[: len(header)])) for row in rows]
    with suppress(ncsea.InputError):
        value = ncsea.read_table(tables.pop(next(iter(tables))), sheets=tables, start=DATED.start, unit="hour")
        assert ncsea.read(io.BytesIO(written(value, "json"))) == value


def inspection(table: bytes, meanings: bytes = b"") -> None:
    with suppress(ncsea.InputError):
        columns = mapping.pairs(meanings.decode(errors="replace").splitlines())
        str(ncsea.inspect(io.BytesIO(table), format="csv", start=DATED.start, unit="hour", columns=columns))


def shift(data: bytes) -> None:
    with suppress(ncsea.InputError):
        DATED.breaks(ncsea.Machine("M", shifts=[data.decode(errors="replace")]), 500)


def unzipped(workbook: bytes) -> bytes:
    """The parts of a workbook that hold cells, as one text that mutations do not reduce to a bad checksum."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        names = [name for name in archive.namelist() if not name.startswith(("docProps", "xl/theme"))]
        return b"\0".join(name.encode() + b"\0" + archive.read(name) for name in names)


def zipped(data: bytes) -> bytes:
    pieces, file = data.split(b"\0"), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in dict(zip(pieces[::2], pieces[1::2], strict=False)).items():
            archive.writestr(name[:100].hex() if not name.isascii() else name[:100].decode() or "x", content)
    return file.getvalue()


def samples(*patterns: str) -> list[bytes]:
    return [path.read_bytes() for pattern in patterns for path in SAMPLES.glob(pattern)]


TARGETS: dict[str, tuple[Callable[[bytes], None], Callable[[], list[bytes]]]] = {
    "shop-json": (lambda data: shop(data, format="json"), lambda: samples("*shop.json")),
    "result-json": (lambda data: result(data, format="json"), lambda: samples("*result.json")),
    "benchmark": (shop, lambda: samples("*.fjs", "*.jsp")),
    "research": (
        lambda data: shop(data[1:], instance=data[0] % 3 or None) if data else None,
        lambda: [
            number + text for text in samples("../research/*.txt", "../research/*.fjs") for number in (b"0", b"1")
        ],
    ),
    "matrices": (lambda data: shop(data, format="json"), lambda: [*samples("../research/*.json"), PAIRS]),
    "psplib": (lambda data: shop(data, format="psplib"), lambda: samples("../research/*m")),
    "patterson": (lambda data: shop(data, format="patterson"), lambda: samples("../research/*.rcp")),
    "markup": (lambda data: shop(data, start=DATED.start, unit="hour"), lambda: samples("../exports/*")),
    "code-page": (lambda data: shop(b"job,machine,time\n" + data), lambda: [text.encode(page) for text, page in NAMED]),
    "ods": (lambda data: shop(zipped(data), unit="hour"), lambda: [ODS]),
    "shift": (shift, lambda: [b"Mon-Fri 06:00-22:00", b"Sat, Sun 8-12, 13.30-17; daily 22-6"]),
    "table": (lambda data: shop(data, format="csv", start=DATED.start, unit="hour"), lambda: [TABLE, WIDE]),
    "export": (inspection, lambda: EXPORTS),
    "sheets": (sheets, lambda: [SHEETS]),
    "mapping": (lambda data: inspection(TABLE, data), lambda: [MAPPING]),
    "workbook": (
        lambda data: shop(zipped(data)),
        lambda: [unzipped(written(s, "xlsx")) for s in (SHOP, DATED)],
    ),
    "plan": (lambda data: result(data, shop=DATED, format="csv"), lambda: [written(RESULT, "csv")]),
    "plan-workbook": (
        lambda data: result(zipped(data), shop=DATED),
        lambda: [unzipped(written(RESULT, "xlsx"))],
    ),
}


def fuzz(target: str, seconds: int, keep: Path, corpus: str) -> None:
    """Runs libFuzzer, which ends the process."""
    test, seeds = TARGETS[target]
    for number, seed in enumerate(seeds()):
        Path(corpus, str(number)).write_bytes(seed)
    flags = [
        f"-max_total_time={seconds}",
        f"-artifact_prefix={keep}/{target}-",
        "-timeout=20",
        "-print_final_stats=1",
    ]
    atheris.Setup([sys.argv[0], corpus, *flags], test)
    atheris.Fuzz()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(TARGETS)}; by default all")
    parser.add_argument("--seconds", type=int, default=10, help="for each target")
    parser.add_argument("--keep", type=Path, default=Path(tempfile.gettempdir()), help="a folder for inputs that fail")
    parser.add_argument("--corpus", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.targets) - set(TARGETS):
        parser.error(f"unknown targets: {', '.join(unknown)}")
    if arguments.corpus:
        fuzz(arguments.targets[0], arguments.seconds, arguments.keep, arguments.corpus)
    print("| Parser | Seconds | Inputs | Edges covered | Outcome |\n| --- | --- | --- | --- | --- |")
    failed = False
    for target in arguments.targets or TARGETS:
        with tempfile.TemporaryDirectory() as corpus:
            options = [f"--seconds={arguments.seconds}", f"--keep={arguments.keep}", f"--corpus={corpus}"]
            run = subprocess.run(
                [sys.executable, __file__, target, *options], capture_output=True, text=True, errors="replace"
            )
        inputs, edges = (
            [0, *re.findall(pattern, run.stderr)][-1] for pattern in (r"executed_units: (\d+)", r"cov: (\d+)")
        )
        outcome = "FAILED" if run.returncode else "no fault"
        print(f"| {target} | {arguments.seconds} | {int(inputs):,} | {edges} | {outcome} |", flush=True)
        if run.returncode:
            failed = True
            print(run.stdout[-3000:], run.stderr[-1000:], file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
