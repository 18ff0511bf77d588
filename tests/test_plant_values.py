"""The values of a whole plant: what they refuse, and how they are kept."""

import copy
import json
import pickle
import re
from dataclasses import dataclass, replace
from datetime import date, datetime

import pytest
from samples import VERSION_1, stream, written

import ncsea
from ncsea import Assignment, InputError, Job, Link, Machine, Material, Need, Operation, Pin, Resource, Route, Shop
from ncsea._solving.shifts import Shifts
from ncsea._values import derived

STEP = Operation({"M": 1})
MONDAY = {"start": datetime(2027, 3, 1), "unit": "hour"}


def on_m(time=1, **fields):
    return Operation({"M": time}, **fields)


def plant(*steps, others=(), **fields):
    fields = {"resources": ["Crane", Resource("Crew", 2, capacities=[(0, 8, 3)])], "materials": ["Plate"]} | fields
    return Shop([Machine("M", batch=4), "N", "O"], [Job("J", steps), *others], **fields)


TWO_WAYS = Job("K", routes=[Route("long", [STEP, on_m(after=[Link("J", 2)])]), Route("short", [STEP])])
REFUSED = {
    "time: it stands in place of times": lambda: Operation({"M": 1}, time=1),
    "setup: machine 'N' is not among": lambda: on_m(setup={"N": 1}),
    "max_lag: 1 is less than the lag of 2": lambda: on_m(lag=2, max_lag=1),
    "transfer_lots: expected a whole number of at least 1, not 0": lambda: on_m(transfer_lots=0),
    "one_of: the list is empty": lambda: Need([]),
    "during: expected 'setup'": lambda: Need("Crew", during="run"),
    "pin: it needs a machine, a start or both": Pin,
    "machine 'M', batch: expected a number above 0": lambda: Machine("M", batch=0),
    "resource name: expected a name": lambda: Resource(" "),
    "resource 'R', capacities: [0, 5, 1] and [4, 6, 2] overlap": lambda: Resource(
        "R", capacities=[(4, 6, 2), (0, 5, 1)]
    ),
    "material 'P', deliveries: expected two values": lambda: Material("P", deliveries=[(1,)]),
    "job 'J': routes stand in place of operations": lambda: Job("J", [STEP], routes=TWO_WAYS.routes),
    "job 'J', routes 1 and 2: the name 'a' is repeated": lambda: Job("J", routes=[Route("a", [STEP])] * 2),
    "job 'J', route 'a': it has no operations": lambda: Job("J", routes=[Route("a", [])]),
    "job 'J', step 2, follows: step 10 is not an earlier step": lambda: plant(STEP, on_m(follows=[10])),
    "step 2, same_machine_as: step 1 runs on no machine": lambda: plant(Operation(time=1), on_m(same_machine_as=1)),
    "step 3, same_machine_as: no machine can do both it and steps 1, 2": lambda: plant(
        Operation({"N": 1, "O": 1}), Operation({"N": 1}, same_machine_as=1), Operation({"O": 1}, same_machine_as=1)
    ),
    "need 1, same_as: step 1 takes none of ['Crew']": lambda: plant(
        on_m(needs=["Crane"]), on_m(needs=[Need("Crew", same_as=1)])
    ),
    "step 1, need 1: unknown resource 'crane'; did you mean 'Crane'?": lambda: plant(on_m(needs=["crane"])),
    "need 2, amount: 3.5 is more than 'Crew' ever has": lambda: plant(on_m(needs=["Crane", Need("Crew", 3.5)])),
    "needs: together they take more than ['Crane']": lambda: plant(
        on_m(setup=1, needs=["Crane", Need("Crane", during="setup")])
    ),
    "size: 5 is more than the batch of 'M', 4": lambda: plant(Operation({"M": 1, "N": 1}, size=5, pin=Pin("M"))),
    "takes: unknown material 'Tin'; the shop has no materials": lambda: plant(on_m(takes={"Tin": 1}), materials=[]),
    "transport['M']: unknown machine 'P'": lambda: plant(STEP, transport={"M": {"P": None}}),
    "resources 1 and 2: the name 'R' is repeated": lambda: plant(STEP, resources=["R", "R"]),
    "resource 'R', shifts: they need the shop's start": lambda: plant(
        STEP, resources=[Resource("R", shifts="Mon 1-2")]
    ),
    "after: job 'K' has no step 2 on its route 'short'": lambda: plant(on_m(after=[Link("K", 2)]), others=[TWO_WAYS]),
    "cycle: job 'J', step 1 after job 'J', step 1": lambda: plant(on_m(after=["J"])),
    "job 'K', route 'long', step 2 after job 'J', step 2": lambda: plant(on_m(after=["K"]), STEP, others=[TWO_WAYS]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_wrong_is_named(message):
    with pytest.raises(InputError, match=re.escape(message)):
        REFUSED[message]()


def test_jobs_may_wait_for_each_other_where_their_steps_do_not():
    assert plant(STEP, on_m(after=[Link("K", 1)]), others=[TWO_WAYS]).size == 5


@pytest.mark.parametrize(
    "call", [lambda: Job(), lambda: Operation({}, 1), lambda: on_m(lags=1), lambda: Pin(1, machine=1)]
)
def test_a_wrong_call_is_a_type_error(call):
    with pytest.raises(TypeError):
        call()


def test_a_users_own_dataclass_is_still_checked():
    @dataclass(frozen=True)
    class Order(Job):
        customer: str = ""

    order = Order("J", [STEP], customer="Mine 1", release=2.0)
    assert (order.operations, order.customer, type(order.release)) == ((STEP,), "Mine 1", int)
    with pytest.raises(InputError, match="it has no operations"):
        Order("J", [])


def test_a_default_that_is_spelled_out_counts_as_unused():
    shop = plant(on_m(needs=[], size=1.0, setup={}, takes={}, blocking=True))
    assert {key for key in derived.used(shop) if "operation." in key} == {"operation.times", "operation.blocking"}


def test_a_plant_survives_json_pickle_and_replace():
    shop = ncsea.read(VERSION_1 / "plant-shop.json")
    assert shop.resources == (Resource("Crew", 2, capacities=[(8, 16, 1)]),)
    assert shop.materials == (Material("Plate", 1, deliveries=[(2, 1.5)]),)
    assert shop.jobs[1].ways[0].operations[1].after == (Link("Drum", 1, 1),)
    assert written(shop).decode() == (VERSION_1 / "plant-shop.json").read_text()
    for twin in (pickle.loads(pickle.dumps(shop)), replace(shop, jobs=list(map(replace, shop.jobs)))):
        assert (twin, hash(twin)) == (shop, hash(shop))


def test_a_result_keeps_resources_and_routes_in_any_order_of_keys():
    text = (VERSION_1 / "plant-result.json").read_text()
    result = ncsea.read_result(stream(text))
    assert result.knee.operations[1] == Assignment("Boom", 1, "Oven", 3, 6, ["Crew"], "hot")
    assert written(result).decode() == text
    assert ncsea.read_result(stream(json.dumps(json.loads(text), sort_keys=True))) == result


def test_an_assignment_is_five_values_and_keeps_the_rest():
    row = Assignment("J", 1, None, 0, 2, ["Crew"], "short")
    assert tuple(row) == row == ("J", 1, None, 0, 2)
    assert row != row._replace(route=None) and row != row._replace(resources=["Crane"])
    twins = (pickle.loads(pickle.dumps(row)), copy.deepcopy(row), row._replace(end=2), Assignment._make(row))
    assert [(*twin, twin.resources, twin.route) for twin in twins] == [(*row, ("Crew",), "short")] * 4
    with pytest.raises(AttributeError):
        row.route = "long"


@pytest.mark.parametrize(
    ("fields", "hours"),
    [
        ({"shifts": "Mon-Tue 6-8", "overtime": [(30.5, 33)]}, [6, 7, 31, 32]),
        ({"shifts": "Mon 6-8", "overtime": [(8, 11)], "unavailable": [(9, 10)], "capacities": [(6, 7, 0)]}, [7, 8, 10]),
        ({"capacity": 0, "capacities": [(3, 5, 2), (23, 26, 1)]}, [3, 4, 23]),
    ],
)
def test_the_working_hours_of_a_resource(fields, hours):
    shop = plant(STEP, resources=["Other", Resource("R", **fields)], holidays=[date(2027, 3, 2)], **MONDAY)
    breaks = shop.breaks("R", 50)
    assert [h for h in range(50) if not any(begin <= h < end for begin, end in breaks)] == hours


def test_resources_are_numbered_after_machines_and_their_overtime_is_no_break():
    shop = plant(STEP, resources=["Other", Resource("R", shifts="Mon 6-8", overtime=[(8, 9.5)])], **MONDAY)
    (rows,) = Shifts(shop, 0).breaks(6)
    assert rows[:2].tolist() == [[4, 0, 36], [4, 57, 6 * (168 + 6)]]


def possible(step, **night):
    machines = [Machine("M", shifts="Mon-Fri 6-14"), Machine("N", shifts="Mon-Fri 12-20")]
    people = [Resource("Late", shifts="Mon-Fri 13-21"), Resource("Night", **{"shifts": "daily 22-04"} | night)]
    shop = Shop(machines, [Job("J", [step])], resources=people, **MONDAY)
    return Shifts(shop, 0).overlap.possible(step, list(step.times))


def test_an_operation_keeps_the_machines_that_work_with_its_people():
    both = {"M": 2, "N": 2}
    assert possible(Operation(both, needs=["Late"])) == ["M", "N"]
    assert possible(Operation(both, needs=[Need(["Night", "Late"])], pausable=False)) == ["N"]
    assert possible(Operation(both, needs=[Need("Late", during="setup")], setup=1, pausable=False)) == ["N"]
    assert possible(Operation(both, needs=[Need("Night", during="setup")], setup={"M": 1})) == ["N"]
    assert possible(on_m(30, setup=8, unattended=True, pausable=False)) == ["M"]
    assert possible(on_m(2, needs=["Night"]), overtime=[(30, 32)]) == ["M"]


@pytest.mark.parametrize(
    ("step", "night", "message"),
    [
        (on_m(needs=["Night"]), {}, "it needs 'M' together with 'Night' for 1 hours, but they never work at the same"),
        (on_m(3, needs=["Night"]), {"overtime": [(30, 32)]}, "never work at the same time for so long"),
        (on_m(2, needs=["Late"], pausable=False), {}, "fits no shift: it needs 'M' together with 'Late' for 2 hours"),
        (on_m(6, setup=3, pausable=False), {}, "it takes 9 hours on 'M', which never works more than 8"),
    ],
)
def test_work_that_no_calendar_can_hold_is_refused(step, night, message):
    with pytest.raises(InputError, match=re.escape(message)):
        possible(step, **night)


def test_the_horizon_allows_for_calendars_that_barely_meet():
    machines = [Machine(f"M{m}", shifts="Mon-Fri 6-14") for m in range(500)]
    job = Job("J", [Operation({"M0": 1000}, needs=["Late"])])
    shop = Shop(machines, [job], resources=[Resource("Late", shifts="Mon-Fri 13-21")], **MONDAY)
    assert Shifts(shop, 0).horizon >= 200 * 168  # they share five hours a week
