import hashlib

import pytest
from samples import written

import ncsea
from ncsea._samples.rules import RULES
from ncsea._values import derived

FIELDS = {
    "routes": "job.routes",
    "outside_work": "operation.time",
    "batches": "machine.batch",
    "parallel_steps": "operation.follows",
    "links": "operation.after",
    "ties": "operation.same_machine_as",
    "people": "operation.needs",
    "setups": "operation.setup",
    "transport": "shop.transport",
    "max_lags": "operation.max_lag",
    "blocking": "operation.blocking",
    "transfer_lots": "operation.transfer_lots",
    "unattended": "operation.unattended",
    "overtime": "machine.overtime",
    "initial_families": "machine.initial_family",
    "forbidden": "machine.setups",
    "costs": "machine.cost",
    "step_dates": "operation.deadline",
    "materials": "operation.takes",
}


def test_the_arguments_of_version_1_0_give_its_shops():
    digest, flags = hashlib.md5(), ("releases", "lags", "changeovers", "assemblies", "shifts")
    for seed in range(40):
        given = {flag: bool(seed >> bit & 1) for bit, flag in enumerate(flags)}
        digest.update(written(ncsea.generate(5 + 3 * seed, seed=seed, **given)))
    assert digest.hexdigest() == "8755ceb5c6bab3bda8f04523ff9e74dc"


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_reaches_the_shop_and_keeps_its_size(rule):
    shop = ncsea.generate(200, rules=[rule])
    assert FIELDS[rule] in derived.used(shop) - derived.used(ncsea.generate(200))
    assert (shop.size, shop) == (200, ncsea.generate(200, rules=rule))


@pytest.mark.parametrize("size", [1, 2, 7, 30, 90])
def test_a_shop_with_all_rules_has_a_feasible_plan(size):
    shop = ncsea.generate(size, rules="all", seed=size, releases=True, lags=True, assemblies=True)
    result = ncsea.solve(shop, evaluations=3000, seed=1, threads=1, max_schedules=2)
    assert (result.feasible, ncsea.reference.check_result(shop, result)) == (True, [])


def test_people_take_turns_in_a_shop_with_shifts():
    shop = ncsea.generate(people=True, shifts=True)
    assert {person.shifts for person in shop.resources} == {("Mon-Fri 06:00-14:00",), ("Mon-Fri 14:00-22:00",)}


def test_an_unknown_rule_is_refused():
    with pytest.raises(ncsea.InputError, match="rules: unknown rule 'route'; did you mean 'routes'"):
        ncsea.generate(rules=["route"])


def test_the_demo_uses_its_welders_its_crane_and_the_room_in_its_furnace():
    shop = ncsea.demo_shop()
    result = ncsea.solve(shop, evaluations=5000, seed=1, threads=1, max_schedules=2)
    rows = result.schedules[0].operations
    heats = [row.start for row in rows if row.machine == "Furnace"]
    assert {name for row in rows for name in row.resources} == {"Welder 1", "Welder 2", "Crane"}
    assert len(set(heats)) < len(heats)
    assert ncsea.reference.check_result(shop, result) == []
