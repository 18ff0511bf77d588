"""Taillard's layouts, matrices, changeovers, projects, and files of several instances."""

import json
import re

import pytest
from samples import RESEARCH, VERSION_1, stream, written

import ncsea
from ncsea import InputError, Job, Material, Need, Operation, Resource, Route, Shop
from ncsea.cli import main

CLASSIC = ncsea.read(VERSION_1 / "classic.jsp")
TEXTS = {path.name: path.read_text() for path in RESEARCH.iterdir()}
TIMES, MACHINES = [[5, 4, 7], [3, 6, 2]], [[0, 2, 1], [1, 0, 2]]


def read(text, **options):
    return ncsea.read(stream(text if isinstance(text, str) else json.dumps(text)), **options)


def routes(shop):
    return [[dict(operation.times) for operation in job.operations] for job in shop.jobs]


@pytest.mark.parametrize(
    "content",
    [
        TEXTS["job-shop.txt"],
        TEXTS["job-shop.txt"].replace("\n", "\r\n").replace(" 5 4 7", " 5 4\r\n 7"),
        "2 3\nprocessing times:\n5 4 7\n3 6 2\nmachines:\n0 2 1\n1 0 2",
        "2 3\n5 4 7\n3 6 2\n1 3 2\n2 1 3\n",
        "2\t3\t11\t12\t20\t16\n5 4 7\n3 6 2\n1 3 2\n2 1 3\n",
        {"duration_matrix": TIMES, "machines_matrix": MACHINES, "metadata": {"optimum": 16}},
        {"processing_times": TIMES, "machines": [[1, 3, 2], [2, 1, 3]], "num_jobs": 2},
        {"jobs_data": [[[0, 5], [2, 4], [1, 7]], [[1, 3], [0, 6], [2, 2]]]},
        [[[0, 5], [2, 4], [1, 7]], [[1, 3], [0, 6], [2, 2]]],
    ],
)
def test_matrices_of_a_job_shop(content):
    assert read(content) == CLASSIC


def test_matrices_with_choices_names_and_dates():
    (job,) = read(TEXTS["matrices.json"]).jobs
    steps = [Operation({"Saw": 5}, release=1), Operation({"Mill": 4, "Lathe": 6}, deadline=30)]
    assert job == Job("J1", steps, due_window=(0, 20))


def test_a_flow_shop_has_a_row_for_each_machine(caplog):
    flow = [[{"M1": 5}, {"M2": 3}], [{"M1": 4}, {"M2": 6}], [{"M1": 7}, {"M2": 2}]]
    assert routes(read(TEXTS["flow-shops.txt"], instance=1)) == flow
    assert routes(read("3 2\n5 3\n4 6\n7 2\n", format="flowshop")) == flow
    assert not caplog.messages
    assert routes(read("3 2\n5 4 7\n3 6 2\n")) == flow
    assert "read as a flow shop" in caplog.text


def test_an_open_shops_steps_go_in_any_order_but_one_at_a_time(caplog):
    shop = read(TEXTS["open-shop.txt"])
    assert "open shop" in caplog.text
    assert shop.jobs[1].operations == tuple(Operation(t, follows=[], needs=["Part 2"]) for t in ({"M1": 3}, {"M2": 4}))
    assert not read(TEXTS["open-shop.txt"], format="jobshop").resources


def test_changeovers_between_operations_leave_out_those_that_a_machine_cannot_do():
    shop = read(TEXTS["changeovers.fjs"])
    assert [operation.family for job in shop.jobs for operation in job.operations] == ["J1.1", "J1.2", "J2.1"]
    assert shop.machines[0].setups == {"J1.1": {"J2.1": 3}, "J2.1": {"J1.1": 4}}
    assert shop.machines[1].setups == {"J1.2": {"J2.1": 1}, "J2.1": {"J1.2": 2}}


def test_changeovers_between_jobs():
    shop = read("2 2\n0 5 1 3\n1 4 0 2\n\n0 7\n8 0\n\n0 0\n9 0\n")
    assert [machine.setups for machine in shop.machines] == [{"J1": {"J2": 7}, "J2": {"J1": 8}}, {"J2": {"J1": 9}}]


@pytest.mark.parametrize(
    ("content", "names", "second"),
    [
        (TEXTS["library.txt"], "'small', 'tiny'", "Tiny"),
        (TEXTS["flow-shops.txt"], "'1', '2'", 2),
        ("1 2\n0 5 1 3\n\nthe next\n1 1\n0 9\n", "'1', '2'", "2"),
        ([{"name": "a", "jobs_data": [[[0, 1]]]}, {"name": "b", "jobs_data": [[[0, 9]]]}], "'a', 'b'", "b"),
    ],
)
def test_one_of_several_instances_must_be_chosen(content, names, second):
    with pytest.raises(InputError, match=f"2 instances: {names}; choose one, as in --instance"):
        read(content)
    assert routes(read(content, instance=second)) == routes(read(content, instance=2)) == [[{"M1": 9}]]
    with pytest.raises(InputError, match="there is no instance 3"):
        read(content, instance=3)


def test_the_command_takes_an_instance(tmp_path):
    assert main(["convert", str(RESEARCH / "library.txt"), str(tmp_path / "shop.json"), "--instance", "small"]) == 0
    assert ncsea.read(tmp_path / "shop.json") == CLASSIC


def test_a_project_in_psplibs_form_and_in_pattersons():
    def activity(number, time, after, **needs):
        step = Operation(time=time, needs=[Need([name], amount) for name, amount in needs.items()])
        return Job(f"A{number}", [step], after=[f"A{other}" for other in after])

    jobs = [activity(1, 0, []), activity(2, 3, [1], R1=2), activity(3, 4, [1], R1=2, R2=1), activity(4, 0, [2, 3])]
    shop = Shop([], jobs, resources=[Resource("R1", 3), Resource("R2", 1)])
    assert ncsea.read(RESEARCH / "project.sm") == ncsea.read(RESEARCH / "project.rcp") == shop
    assert read(TEXTS["project.sm"].replace("\n", " \r")) == shop


def test_modes_are_routes_and_what_is_not_renewable_is_stock():
    shop = ncsea.read(RESEARCH / "modes.mm")
    assert shop.materials == (Material("N1", 6),)
    assert shop.jobs[1].routes == (  # the second mode asks for 9 of the 4 that there are
        Route("mode 1", [Operation(time=2, needs=[Need(["R1"], 4)], takes={"N1": 7})]),
        Route("mode 3", [Operation(time=5, takes={"N1": 1})]),
    )
    with pytest.raises(InputError, match="cannot hold a step with no machine"):
        written(shop, format="flexible", lossy=True)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("job-shop.txt", " 3 6 2", " 3 6", "line 5, times: expected 3 numbers, not 2"),
        ("job-shop.txt", " 2 1 3", " 2 1 4", "job 2: unknown machine 4"),
        ("job-shop.txt", " 2 1 3\n", "", "the machines end after 1 of 2 rows"),
        ("job-shop.txt", "Machines\n 1 3 2\n 2 1 3\n", "", "the machines do not follow the times"),
        ("changeovers.fjs", "99 2 0\n", "", "as changeovers it would need 2 square matrices"),
        ("changeovers.fjs", "99 2 0", "99 x 0", "line 11, changeovers: expected a number, not 'x'"),
        ("matrices.json", "[4, 6]", "[4]", "job 1, step 2: it has 2 machines, but 1 times"),
        ("matrices.json", "[1, null]", "[1]", "release_dates_matrix, job 1: it has 1 steps"),
        ("matrices.json", "[null, 20]", "[9, 20]", "only a job's last step can have a due date"),
        ("matrices.json", "deadlines_matrix", "setups", "unknown key 'setups'"),
        ("project.sm", "2   3\n", "2   5\n", "line 16, activity 1: its successor 5 is not among the 4"),
        ("project.sm", "4       2    1", "4       2", "activity 3: expected a mode, a duration and 2 requests"),
        ("project.sm", "    3    1\n", "", "RESOURCEAVAILABILITIES is missing or empty"),
    ],
)
def test_a_fault_is_told_by_place_and_cause(name, old, new, message):
    assert old in TEXTS[name]
    with pytest.raises(InputError, match=re.escape(message)):
        read(TEXTS[name].replace(old, new, 1))


def test_a_classic_file_that_is_cut_is_not_taken_for_a_flow_shop():
    with pytest.raises(InputError, match="cut short"):
        read("4 2\n0 5 1 3\n1 2 0 6\n")
