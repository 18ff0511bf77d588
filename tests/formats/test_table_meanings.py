"""Tables as plants keep them are understood, or the read stops and says how to go on."""

import random
import re
import shlex
from datetime import datetime

import pytest
from plants import PLANT_RULES, random_plant
from samples import stream, written

import ncsea
from ncsea import InputError, Job, Link, Machine, Material, Need, Operation, Pin, Resource, Route, Shop
from ncsea._values.declared import declared
from ncsea.formats._table import mapping, shop_out

DATED = {"start": datetime(2027, 3, 1, 6), "unit": "hour"}


def rows(text):
    header, *lines = (line.split(";") for line in text.split("\n"))
    return [{h: cell or None for h, cell in zip(header, line + [""] * len(header), strict=False)} for line in lines]


def read(operations, sheets=None, **options):
    """Semicolons part the cells. With further sheets, they are a workbook's."""
    if sheets is None:
        return ncsea.read(stream(operations), format="csv", **options)
    return ncsea.read_table(rows(operations), sheets={name: rows(t) for name, t in sheets.items()}, **options)


def brief(shop):
    """Each job with its steps, as setup+time on each machine."""

    def step(o):
        setup = o.setup.get if isinstance(o.setup, dict) else lambda *_: o.setup
        times = o.times or {"-": o.time}
        return "|".join(f"{m} {f'{setup(m, 0):g}+' * bool(setup(m, 0))}{time:g}" for m, time in times.items())

    return "; ".join(f"{job.name}: {', '.join(map(step, job.operations))}" for job in shop.jobs)


UNDERSTOOD = {
    "setup and run": ("Job;Op;Work Ctr;Setup;Run;Qty\nA;10;Saw;20;1.5;40", "A: Saw 20+60"),
    "a total tells": ("Job;WC;Setup;Run Time;Qty;Total time\nA;Saw;1;8;40;9", "A: Saw 1+8"),
    "a total tells otherwise": ("Job;WC;Setup;Run Time;Qty;Total time\nA;Saw;1;8;4;33", "A: Saw 1+32"),
    "orders of one part tell": (
        "Job;Part;WC;Setup;Run Time;Qty\nA;P;Saw;9;4;2\nB;P;Saw;9;8;4",
        "A: Saw 9+4; B: Saw 9+8",
    ),
    "our own words": ("job;machine;setup;time;quantity\nA;Saw;20;2;40", "A: Saw 20+2"),
    "for a hundred": ("Job;Machine;Hours per 100 pcs;Qty\nA;Saw;3;250", "A: Saw 7.5"),
    "a rate": ("Job;Machine;Pcs/h;Qty;Setup (min)\nA;Saw;40;100 pcs;30", "A: Saw 0.5+2.5"),
    "efficiency": ("Job;Machine;Hours;Efficiency\nA;Saw;4;80%\nB;Saw;1;0.9", "A: Saw 5; B: Saw 1.11111"),
    "what is left": ("Job;Machine;Min/pc;Qty;Qty completed\nA;Saw;2;10;4", "A: Saw 12"),
    "two units in a cell": ("job;machine;time (min)\nA;Saw;1h 30m\nA;Saw;PT2H00M00S", "A: Saw 90, Saw 120"),
    "SAP": (
        "Order;Material;Sequence;Operation/Activity;Work center;Operation short text;Operation Quantity;Base Quantity;"
        "Setup;Unit;Machine time;Unit;System Status;Plant\n"
        "71;P1;0;0020;MILL;mill;50;10;1;H;6;MIN;REL;1000\n71;P1;0;0010;SAW;saw;50;1;5;MIN;1;MIN;REL PRT;1000\n"
        "71;P1;0;0005;SAW;mark;50;1;5;MIN;1;MIN;CNF REL;1000",
        "71: SAW 5+50, MILL 60+30",
    ),
    "Epicor": (
        "JobOper.JobNum;JobOper.AssemblySeq;JobOper.OprSeq;OpCode;ResourceGrpID;EstSetHours;ProdStandard;StdFormat;"
        "RunQty;OpComplete\nJ1;0;10;CUT;Saw;0.5;20;PH;60;False\nJ1;0;20;BND;Brake;1;2;MP;60;False\n"
        "J1;0;30;INS;QA;0;4;HR;60;False",
        "J1: Saw 30+180, Brake 60+120, QA 240",
    ),
    "Oracle": (
        "Work Order Number;Item;Operation Sequence;Operation Name;Work Center;Start Quantity;Unit Time (min)\n"
        "W1;X;20;b;Lathe;3;4\nW1;X;10;a;Saw;3;2",
        "W1: Saw 6, Lathe 12",
    ),
    "Dynamics": (
        "Prod. Order No.;Operation No.;Work Center No.;Description;Setup Time;Run Time;Input Quantity;Routing No.\n"
        "101;10;100;cut;30;2;5;R1",
        "101: 100 30+10",
    ),
    "Odoo": (
        "Reference;Product;Quantity To Produce;Work Orders/Work Order;Work Orders/Work Center;"
        "Work Orders/Expected Duration\nMO/1;Desk;5;Cut;Saw;60\n;;;Fit;Bench;45",
        "MO/1: Saw 60, Bench 45",
    ),
    "ERPNext": (
        "ID;Item To Manufacture;Qty To Manufacture;Operation (Operations);Workstation (Operations);"
        "Operation Time (Operations)\nWO-1;Desk;5;Cut;Saw;60\n;;;Fit;Bench;45\nWO-2;Desk;1;Cut;Saw;12",
        "WO-1: Saw 60, Bench 45; WO-2: Saw 12",
    ),
    "German": (
        "FA-Nr.;Vorgang;Arbeitsplatz;Ruestzeit [min];te [min];Stückzahl\n7;20;B;5;2;3\n7;10;A;0;1;3",
        "7: A 3, B 5+6",
    ),
    "French": (
        "N° OF;Phase;Poste de charge;Temps de réglage (h);Temps unitaire (h);Qté\n7;10;Tour;1;0,5;8",
        "7: Tour 1+4",
    ),
    "Spanish": ("Nº de orden;Secuencia;Máquina;Duración (horas);Cliente\n7;1;Torno;3;Sur", "7: Torno 3"),
    "Chinese": ('工单号;工序号;可选设备;加工时间(分钟);备注\n7;1;"[M1,M2]";"[5,8]";急', "7: M1 5|M2 8"),
    "two languages": ("Auftrag / Order;设备 Machine;Zeit (Time)\n7;M;2", "7: M 2"),
    "steps with a prefix": ("job;step;machine;time\nA;OP20;N;2\nA;OP10;M;1", "A: M 1, N 2"),
    "the order is the step": ("Item;Order;Machine;Time\nP;2;N;2\nP;1;M;1\nQ;1;M;3", "P: M 1, N 2; Q: M 3"),
    "lots of one order": ("Job;Lot;Step;Machine;Time\nA;1;10;M;1\nA;2;10;N;2", "A / 1: M 1; A / 2: N 2"),
    "lists": (
        "job;machine;time\nA;CNC 1/2;1\nB;Saw or Laser;2\nC;Wash/Dry;3",
        "A: CNC 1 1|CNC 2 1; B: Saw 2|Laser 2; C: Wash/Dry 3",
    ),
    "another machine": ("job;machine;time;alt machine;alt time\nA;M;1;N;2\nB;M;3", "A: M 1|N 2; B: M 3"),
    "a count": ("job;machine;machines available;time\nA;Saw;2;1", "A: Saw 1 1|Saw 2 1"),
    "no machine": (
        "job;step;machine;time;subcontract\nA;1;none;4\nA;2;;5\nA;3;Plater;6;yes\nA;4;M;1",
        "A: - 4, - 5, - 6, M 1",
    ),
    "a split lot": ("job;machine;qty;time a piece;setup;split\nA;M|N;5;2;1;yes", "A: M 1+6|N 1+6, M 1+4|N 1+4"),
    "stages": (
        "Order;Print;Fold;Bind;Total\nA;1;0;3;4\nB;2;2;2;6\nTotal;3;2;5;10",
        "A: Print 1, Bind 3; B: Print 2, Fold 2, Bind 2",
    ),
    "like machines": ("Order;Oven 1;Oven 2\nA;1;3", "A: Oven 1 1|Oven 2 3"),
    "cannot": ("job;op;M;N;Cost\nA;1;0;3;7\nA;2;4;9999;7", "A: N 3, M 4"),
    "pairs": ("Job;Op1 Machine;Op1 Time;Op2 Machine;Op2 Time\nA;M;1;N;2\nB;N;3", "A: M 1, N 2; B: N 3"),
    "pairs to choose": ("Job;Step;Machine 1;Time 1;Machine 2;Time 2\nA;1;M;1;N;2", "A: M 1|N 2"),
    "a route in a cell": ("Job;Routing;Times\nA;M > N;1, 2", "A: M 1, N 2"),
    "stages with familiar names": (
        "Order;Prep;Machining (min);Cooling\nA;1;2;3",
        "A: Prep 1, Machining (min) 2, Cooling 3",
    ),
    "units by name": ("Job;WC;Setup;Setup unit;Dauer;Einheit Bearb.\nA;M;30;MIN;2;H", "A: M 0.5+2"),
    "a unit in the title": ("All times in hours\njob;machine;time;setup (min)\nA;M;2;30", "A: M 0.5+2"),
    "a press and its mould": ("Order;Press;Mold;Cycle time (s);Cavities;Qty\nA;P1;F1;30;4;100", "A: P1 750"),
    "parts of a project": ("Project;Part;Machine;Time\nX;P;M;1\nX;Q;M;2", "P: M 1; Q: M 2"),
    "a time called machine": ("Order;Work center;Qty;Base qty;Machine;Unit\nA;SAW;60;20;5;MIN", "A: SAW 15"),
    "a basis in each row": ("Job;Resource;Usage;Basis;Qty\nA;M;2;Item;6\nA;N;5;Lot;6", "A: M 12, N 5"),
    "a basis in each unit": ("Job;Machine;Time;Unit;Qty\nA;M;2;min/pc;6\nA;N;5;min/lot;6", "A: M 12, N 5"),
    "a type and its number": (
        "Order;Type;No.;Duration\nA;Machine Center;110;2\nA;Work Center;200;1",
        "A: 110 2, 200 1",
    ),
    "a unit in each cell": ("job;machine;time;spent\nA;M;2h;0.0\nA;M;30 min;0.0\nA;M;1 h", "A: M 2, M 0.5, M 1"),
    "tonnes at kg an hour": ("Job;Machine;Qty (t);Output (kg/h)\nA;M;2;500", "A: M 4"),
    "a rate for each line": ("Item;Qty (cases);Line 1 (cases/h);Line 2 (cases/h)\nA;60;20;30", "A: Line 1 3|Line 2 2"),
    "a header of two rows": (";;Cut;;Bend\nJob;Qty;Setup;Min/pc;Setup;Min/pc\nA;4;9;1;5;2", "A: Cut 9+4, Bend 5+8"),
    "days outside": ("Job;WC;Hours;Subcontract;Lead time (days)\nA;M;1;N\nA;Plater;0;Y;2", "A: M 1, - 48"),
    "next and held": ("Job;Op;WC;Hours;Next op;On hold\nA;10;M;1;20\nA;20;N;2;0\nB;10;M;3;;yes", "A: M 1, N 2"),
    "a row of units": ("job;machine;time;qty\n;;[s/pc];[pcs]\nA;M;30;4", "A: M 120"),
    "totals and footers": (
        "job;machine;time\nA;M;1\nA Total;;1\nB;M;2\nSumme;;3\nPrinted on 1 March",
        "A: M 1; B: M 2",
    ),
    "a total of the steps too": ("job;step;machine;time\nA;10;M;1\nA;20;N;2\nTotal;30;;3", "A: M 1, N 2"),
    "a job called Total": ("job;step;machine;time\nTotal;10;M;1\nTotal;20;;2", "Total: M 1, - 2"),
    "finished work": ("job;step;machine;time;status\nA;1;M;1;Done\nA;2;N;2;Open\nB;1;M;3;Cancelled", "A: N 2"),
    "what does not bear": (
        "#;job;machine;time;Customer;Unit price;Order date;Weight (kg);Bemerkung;UoM;Zone\n"
        "1;A;M;1;Acme;9.5;2027-01-05;12;bis Freitag;EA;x1\n2;B;M;2;Acme;3;2027-01-06;4;;KG;x2",
        "A: M 1; B: M 2",
    ),
}


@pytest.mark.parametrize("kind", UNDERSTOOD)
def test_a_table_is_read_as_meant(kind):
    table, expected = UNDERSTOOD[kind]
    assert brief(read(table)) == expected


# Each table stops. The first option that its message offers, or else this one, gives that reading.
UNCLEAR = {
    "run time alone": ("Job;Machine;Run Time;Qty\nA;M;2;10", None, "A: M 20"),
    "a long run": ("Job;Machine;Setup hrs;Run hrs;Qty\nA;M;1;12;200", "Run hrs=time", "A: M 1+12"),
    "unknown numbers": ("job;machine;time;Zuschlag\nA;M;2;5\nB;M;1;3", "Zuschlag=setup", "A: M 5+2; B: M 3+1"),
    "unknown people": ("job;machine;time;Kto\nA;M;2;Jo\nB;N;1;Jo\nC;N;1;Al", "Kto=ignore", "A: M 2; B: N 1; C: N 1"),
    "a start": ("job;machine;time;Planned start\nA;M;2;5", None, "A: M 2"),
    "a slip": ("job;machine;time;deadlin\nA;M;2;5", None, "A: M 2"),
    "two times": ("job;machine;Run time;Machine time\nA;M;2;5", None, "A: M 2"),
    "a total that differs": ("job;machine;qty;cycle time;total time\nA;M;2;5;30", None, "A: M 10"),
    "a matrix": ("job;M1;M2\nA;1;2", None, "A: M1 1, M2 2"),
    "labels out of order": ("job;operation;machine;time\nA;O2;N;2\nA;O1;M;1", None, "A: M 1, N 2"),
    "one step for all": ("job;seq;task;machine;time\nA;100;cut;M;1\nA;100;fit;N;2", "seq=ignore", "A: M 1, N 2"),
    "held work": ("job;machine;time;status\nA;M;1;On hold", None, "A: M 1"),
    "a rate with no unit": ("job;machine;qty;speed\nA;M;6;3", None, "A: M 2"),
    "steps or a choice": ('job;machines;time\nA;"M,N";"1/2"', None, "A: M 1, N 2"),
    "unknown machines": ("job;step;Maszyna;Czas\nA;1;M;2", "Maszyna=machine\nCzas=time", "A: M 2"),
    "a base for an unknown time": ("job;machine;Czas;qty;base qty\nA;M;2;50;10", "Czas=time", "A: M 10"),
    "a blank heading": ("job;;machine;time\nA;7;M;1\nB;3;M;1", "column B=setup", "A: M 7+1; B: M 3+1"),
}


@pytest.mark.parametrize("kind", UNCLEAR)
def test_what_is_unclear_stops_and_says_how_to_go_on(kind):
    table, given, expected = UNCLEAR[kind]
    with pytest.raises(InputError) as caught:
        read(table)
    offered = shlex.split(re.search(r"--column ('.*?'|[^ ,]+)", str(caught.value))[1])
    assert brief(read(table, columns=mapping.pairs(given.splitlines() if given else offered))) == expected


def test_a_lenient_read_only_notes(caplog):
    assert brief(read(UNCLEAR["unknown numbers"][0], lenient=True)) == "A: M 2; B: M 1"
    assert "not used: 'Zuschlag'" in caplog.text
    sheets = {"Pausen": "a;b\nM;1"}
    assert brief(read("job;machine;time\nA;M;1", sheets, lenient=True)) == "A: M 1"
    with pytest.raises(InputError, match=r"sheet 'Pausen'.*sheet:Pausen=ignore"):
        read("job;machine;time\nA;M;1", sheets)
    assert brief(read("job;machine;time\nA;M;1", sheets, columns={"sheet:Pausen": "ignore"})) == "A: M 1"


def test_any_language_is_named_once_in_a_file(tmp_path):
    table = "Tygodniowy plan\nZlecenie;Maszyna;Czas;Uwagi\nZ1;Piła;90;pilne"
    with pytest.raises(InputError, match=r"'Zlecenie', 'Maszyna', 'Czas', 'Uwagi'.*--column"):
        read(table)
    columns = {"Zlecenie": "job", "maszyna": "machine", "Czas": "time (min)"}
    ncsea.inspect(stream(table), columns=columns).save(tmp_path / "plant.txt")
    assert brief(read(table, columns=tmp_path / "plant.txt", unit="hour")) == "Z1: Piła 1.5"
    with pytest.raises(InputError, match="did you mean 'machine'"):
        read(table, columns={"Maszyna": "machnie"})


def test_an_inspection_works_one_operation_through():
    found = ncsea.inspect(
        stream("Job;WC;Setup (min);Min/pc;Qty;Client\nA;Saw;20;1.5;40;X\nB;Saw;1;1;1\nC;Saw;1;9;9000")
    )
    meanings = ["job", "machine", "setup, in minutes", "time a piece, in minutes", "quantity", "not used"]
    assert [column[3] for column in found.columns] == meanings
    for text in ("40 pieces at 1.5 for each = 60", "20 of setup + 60 of work = 80 minutes on 'Saw'", "step, of 60: 'C"):
        assert text in str(found)
    stopped = ncsea.inspect(stream(UNCLEAR["unknown numbers"][0]))
    assert (stopped.shop, stopped.columns[3][2:]) == (None, ("Zuschlag", "not understood"))


def test_orders_take_the_routing_of_their_product(caplog):
    routings = "Part;Step;Machine;Min/pc\nGear;1;Hob;2\nGear;2;QA;1\nPin;1;Lathe;3\nOld;1;Saw;1"
    orders = "Order;Part;Qty;Due;Status\n1;Gear;5;50\n1;Pin;2;60\n2;Gear;1;70\n3;Pin;1;9;Closed"
    shop = read(routings, {"Open orders": orders})
    assert brief(shop) == "1 / Gear: Hob 10, QA 5; 1 / Pin: Lathe 6; 2: Hob 2, QA 1"
    assert [job.due_window[1] for job in shop.jobs] == [50, 60, 70]
    assert "not planned: 'Old'" in caplog.text
    assert brief(read(routings, {"Tab 2": "Part;Qty;Due\nPin;1;5\nPin;1;5"})) == "Pin (1): Lathe 3; Pin (2): Lathe 3"
    with pytest.raises(InputError, match="product 'Gaer' has no operations; did you mean 'Gear'"):
        read(routings, {"Orders": "Order;Part;Qty\n1;Gaer;1"})


@pytest.mark.parametrize(
    ("table", "follows"),
    [
        ("step;operation\n1;cut\n2;paint\n2;drill\n3;fit", [None, None, (1,), (2, 3)]),
        ("step;predecessors\n10\n20\n30;10,20", [None, (), (1, 2)]),
        ("step;follows\n10\n20\n30;10\n40;none", [None, None, (1,), ()]),
        ("task;depends on\nfit;cut,bend\ncut\nbend;cut", [None, None, (1, 2)]),
    ],
)
def test_steps_side_by_side(table, follows):
    header, *lines = table.split("\n")
    shop = read("\n".join([f"job;machine;time;{header}", *(f"A;M{n};1;{line}" for n, line in enumerate(lines))]))
    assert [o.follows for o in shop.jobs[0].operations] == follows


def test_two_stations_that_a_step_waits_for_both_work():
    shop = read("job;step;machine;time;predecessors\nA;1;Top;2\nA;1;Base;3\nA;2;Join;1;Top|Base")
    assert brief(shop) == "A: Top 2, Base 3, Join 1"
    assert [o.follows for o in shop.jobs[0].operations] == [None, (), (1, 2)]


def test_what_a_later_step_has_is_its_own():
    a, b = read("job;step;machine;time;release;deadline;after\nA;10;M;1;2;9\nA;20;M;1;5;30\nB;10;M;1\nB;20;M;1;;;A\n"
                "B;30;M;1;;;A:10 + 4").jobs  # fmt: skip
    assert (a.release, a.deadline, [(o.release, o.deadline) for o in a.operations]) == (2, 30, [(0, 9), (5, None)])
    assert (b.after, [o.after for o in b.operations]) == ((), [(), (Link("A"),), (Link("A", 1, 4),)])


def test_tasks_of_a_project():
    shop = read("ID;Task;Duration;Predecessors;Crew\n1;Dig;3;;Diggers\n2;Pour;2;1FS+1;Masons")
    assert shop.jobs[1] == Job("Pour", [Operation(time=2, needs=["Masons"], after=[Link("Dig", 1, 1)])])


def test_due_dates_and_priorities():
    table = "job;machine;time;Need by;Prio\nA;M;1;31.12.9999;{}\nB;M;1;20270302;{}\nC;M;1;2 März 2027;{}"
    for priorities in (("3", "1", "2"), ("low", "Rush", "")):
        shop = read(table.format(*priorities), **DATED)
        assert [(j.due_window, j.tardiness_weight) for j in shop.jobs] == [(None, 1), ((18, 42), 4), ((18, 42), 2)]
    assert [j.completion_weight for j in read("job;machine;time;weight\nA;M;1;2\nB;M;1;5").jobs] == [2, 5]
    assert [j.due_window for j in read("job;machine;time;due to\nA;M;1;9999\nB;M;1;8").jobs] == [None, (0, 8)]


def test_people_and_tools():
    shop = read(
        "job;machine;time;setup;skill;crew size;setter;fixture\nA;M;4;1;welding;2;Setters;F1, F2",
        {
            "Staff": "Name;Skills;Count;Shift\nWelder 1;welding, grinding\nWelder 2;welding;;Mo-Do 6-14\nSetters;;3",
            "Tools": "Tool\nF1\nF2",
            "Absences": "Employee;Date;From;To\nWelder 1;2027-03-01;08:00;10:00",
        },
        **DATED,
    )
    welder = Need(["Welder 1", "Welder 2"])
    needs = (welder, welder, Need(["F1"]), Need(["F2"]), Need(["Setters"], during="setup"))
    assert shop.jobs[0].operations[0].needs == needs
    people = (
        Resource("Welder 1", unavailable=[(2, 4)]),
        Resource("Welder 2", shifts="Mo-Thu 6-14"),
        Resource("Setters", 3),
    )
    assert shop.resources[:3] == people


def test_work_centres_and_their_calendars():
    shop = read(
        "job;work center;time;pausable\nA;Turning;4\nA;Press;2\nA;Kiln;30;no",
        {
            "Machines": "Machine;Work center;Qty;Calendar;Efficiency\nT1;Turning;;Days;50%\nT2;Turning;;Days\n"
            "Press;;2;Lun-Vie 8am-4:30pm\nKiln;;;Days",
            "Shifts": "Name;Days;From;To\nDays;Weekdays;8;4",
            "Overtime": "Machine;From;To\nTurning;2027-03-06 06:00;2027-03-06 10:00",
        },
        **DATED,
    )
    assert brief(shop) == "A: T1 8|T2 4, Press 1 2|Press 2 2, Kiln 30"
    assert shop.machines[0] == Machine("T1", shifts="Mon-Fri 8-16", overtime=[(120, 124)])
    assert shop.machines[2].shifts == ("Mon-Fri 08:00-16:30",)
    assert shop.jobs[0].operations[2].unattended


@pytest.mark.parametrize(("cell", "expected"), [("2", "A: Saw 1 1|Saw 2 1"), ("S1, S2", "A: S1 1|S2 1")])
def test_the_machines_of_a_work_centre_are_a_count_or_a_list(cell, expected):
    assert brief(read("job;wc;time\nA;Saw;1", {"Work centers": f"Work center;Machines\nSaw;{cell}"})) == expected


def test_goods_that_differ_are_refused():
    with pytest.raises(InputError, match="other goods"):
        read("Job;Machine;Qty (kg);Pcs/h\nA;M;2;500")


def test_a_break_a_week_and_a_unit_in_a_sheets_name():
    sheets = {
        "Shifts": "Days;From;To;Break start;Break end\nMon;7:00;15:00;12:00;12:30",
        "Setups (min)": "from;to;time\na;b;30",
    }
    shop = read("job;machine;time;family;due\nA;M;1;a;KW 10/2027\nB;M;1;b", sheets, **DATED)
    assert shop.machines == (Machine("M", shifts="Mon 07:00-12:00, 12:30-15:00", setups={"a": {"b": 0.5}}),)
    assert shop.jobs[0].due_window == (162, 330)


def test_days_stored_as_numbers_are_not_minutes():
    with pytest.raises(InputError, match="stored as numbers"):
        read("job;machine;time;due\nA;M;1;46461", start=DATED["start"], unit="minute")


def test_actuals_take_a_mapping_too():
    shop = read("job;step;machine;time\nA;10;M;2")
    table = rows("Zlecenie;step;machine;Od;Do\nA;10;M;0;3")
    (actual,) = ncsea.read_actuals(table, shop, columns={"Zlecenie": "job", "Od": "start", "Do": "end"})
    assert (actual.job, actual.start, actual.end) == ("A", 0, 3)


def test_a_dated_shift_adds_to_the_weekly_ones():
    operations = "job;machine;time\nA;M;1"
    shop = read(operations, {"Shifts": "machine;shift\nall;Mon 22-6\nM;2027-03-02 8-12"}, **DATED)
    assert shop.machines == (Machine("M", shifts="Mon 22-6", overtime=[(26, 30)]),)
    with pytest.raises(InputError, match="would never rest"):
        read(operations, {"Shifts": "machine;shift\nM;2027-03-02 8-12"}, **DATED)
    by_day = read(operations, {"Shifts": "machine;Mon;Tue;Sun\nM;6-14;6-22;off"}, **DATED)
    assert by_day.machines[0].shifts == ("Mon 6-14", "Tue 6-22")


def test_a_matrix_of_changeovers_finds_its_column():
    operations = "job;machine;time;Colour\nA;M;1;red\nB;M;1;white"
    shop = read(operations, {"Changeovers": "From/To;red;white\nred;-;never\nwhite;2;\nstart;1;3"})
    setups = {"red": {"white": None}, "white": {"red": 2}, "start": {"red": 1, "white": 3}}
    assert shop.machines == (Machine("M", setups=setups, initial_family="start"),)
    assert [job.operations[0].family for job in shop.jobs] == ["red", "white"]
    with pytest.raises(InputError, match=r"'Red'.*'red'; spell them alike"):
        read(operations.replace("Colour", "family"), {"Changeovers": "from;to;time\nRed;white;1"})


def test_routes_ties_lines_and_stock():
    shop = read(
        "job;route;step;machine;time;same machine as;no wait;pin start;material;qty per;qty\n"
        "A;x;1;M|N;1;;yes;3;Bar;2;4\nA;x;2;M|N;2;1\nA;y;1;N;5",
        {"Inventory": "Material;On hand;Arrives;Qty\nBar;5;10;6", "Transport": "from;to;time\nM;N;2"},
    )
    first = Operation({"M": 1, "N": 1}, max_lag=0, pin=Pin(None, 3), takes={"Bar": 8})
    routes = Route("x", [first, Operation({"M": 2, "N": 2}, same_machine_as=1)]), Route("y", [Operation({"N": 5})])
    assert (shop.jobs[0].routes, shop.transport) == (routes, {"M": {"N": 2}})
    assert shop.materials == (Material("Bar", 5, deliveries=[(10, 6)]),)
    lines = read("job;step;machine;time;line\nA;1;a1;1;a\nA;1;b1;1;b\nA;2;a2;1;a\nA;2;b2;1;b")
    assert lines.transport == {"a1": {"b2": None}, "b1": {"a2": None}}


def test_every_field_of_a_plant_survives_a_workbook_and_a_table():
    unseen = {(kind, key) for kind in (Shop, Job, Operation, Machine, Resource, Material) for key in declared(kind)}
    for seed in range(40):
        rng = random.Random(seed)
        shop = random_plant(rng, rng.sample(sorted(PLANT_RULES), len(PLANT_RULES) * 3 // 4), decimal=seed % 3 == 0)
        assert ncsea.read(stream(written(shop, format="xlsx"))) == shop_out.essence(shop)
        held, _ = shop_out.flattened(shop)
        assert ncsea.read(stream(written(held, format="csv"))) == shop_out.essence(held)
        operations = [o for job in shop.jobs for route in job.ways for o in route.operations]
        for record in (shop, *shop.jobs, *operations, *shop.machines, *shop.resources, *shop.materials):
            unseen -= {(type(record), key) for key in vars(record)}
    assert {key for _, key in unseen} <= {"name", "number"}


def test_step_numbers_survive_in_any_order():
    jobs = [
        Job(str(numbers), [Operation({"M, N": 1}, number=n) for n in numbers]) for numbers in ((5, 7.5), (2, 1), (1, 2))
    ]
    for kind in ("csv", "xlsx"):
        assert ncsea.read(stream(written(Shop(["M, N"], jobs), format=kind))).jobs == tuple(jobs)
