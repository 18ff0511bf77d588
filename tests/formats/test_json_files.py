import codecs
import io
import json
import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from samples import VERSION_1, edited, stream, written
from strategies import shops

import ncsea
from ncsea import Assignment, InputError, Job, Operation, Result, Schedule, Shop
from ncsea._solving.model import Model

DATED = (VERSION_1 / "dated-shop.json").read_text(encoding="utf-8")


@given(shops())
def test_a_shop_and_its_result_survive_writing_and_reading(shop):
    assert ncsea.read(stream(written(shop))) == shop
    model = Model.of(shop)
    result = Result([model.schedule(model.core.decode(np.linspace(0, 1, shop.size)))], shop=shop)
    assert ncsea.read_result(stream(written(result)), shop) == result


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"])
def test_unicode_needs_no_option(encoding):
    assert ncsea.read(stream(DATED.encode(encoding))) == ncsea.read(stream(DATED))


def test_a_code_page_is_never_guessed():
    with pytest.raises(InputError, match=r"line 4: byte 0xE4 .* --encoding"):
        ncsea.read(stream(DATED.encode("cp1252")))
    assert ncsea.read(stream(DATED.encode("cp1252")), encoding="cp1252").machines[0].name == "Fräse"


def test_a_mark_or_decoded_text_outranks_the_option():
    for file in (stream(codecs.BOM_UTF8 + DATED.encode()), io.StringIO(DATED)):
        assert ncsea.read(file, encoding="cp1252").machines[0].name == "Fräse"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"due_window"', '"due_windw"', "job 'Frame': unknown key 'due_windw'; did you mean 'due_window'?"),
        ('"lag"', '"xyz"', "job 'Frame', step 1: unknown key 'xyz'; the keys are name, number, times"),
        (
            '"Mill": 14',
            '"Mil": 14',
            "job 'Frame', step 1, times: unknown machine 'Mil'; did you mean 'Mill'?",
        ),
        ('"Mill": 14', '"Mill": 14, "Mill": 2', "job 'Frame', step 1, times: the key 'Mill' is repeated"),
        ('"release": 4', '"release": 4, "release": 4', "job 'Frame': the key 'release' is repeated"),
        ("14", "-14", "job 'Frame', step 1, times['Mill']: -14 is negative"),
        ("14", "NaN", "job 'Frame', step 1, times['Mill']: expected a number, not NaN"),
        ("14", "Infinity", "times['Mill']: inf is beyond the limit"),
        ("14", "true", "times['Mill']: expected a number, not True"),
        ("14", '"14"', "not the text '14'; write it without quotes"),
        ("14", '"1:30"', "'1:30' needs the shop's unit"),
        ("[40, 48]", "[48, 40]", "job 'Frame', due_window: [48, 40] is reversed"),
        ("[40, 48]", "40", "job 'Frame', due_window: expected a list"),
        ("[40, 48]", '"2027-03-01"', "is a date, which needs the shop's start and unit"),
        ('"name": "Cab"', '"name": "Frame"', "jobs 1 and 2: the name 'Frame' is repeated"),
        ('"name": "Cab"', '"name": 7', "job 2, name: expected a name as text, not 7"),
        ('"name": "Cab",', "", "job 2: the key 'name' is missing"),
        ('"name": "Cab"', '"name": "\\ud800"', "is not valid Unicode"),
        ('{"name": "Weld"}', '"Weld"', "machine 2: expected an object in braces, not 'Weld'"),
        ('{"name": "Weld"}', '{"name": "Weld"},', "not valid JSON: a comma stands before a closing bracket"),
        ('"machines"', '// the plant\n"machines"', "line 4, column 3: not valid JSON: it has no comments"),
        ('"version": 1,', "", "the key 'version' is missing"),
        ('"version": 1', '"version": "1"', "version: expected the number 1"),
        ('"version": 1', '"version": 2, "robots": []', "version 2, which is newer than this ncsea reads"),
    ],
)
def test_a_bad_shop_is_told_by_place_and_cause(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        ncsea.read(edited("shop.json", old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2027-03-01 07:00", "2027-02-30", "release: there is no such date"),
        ("2027-03-01 07:00", "2027-03-01T07:00Z", "has a time zone"),
        ("2027-03-01 07:00", "01/03/2027", "expected a number, or a date such as"),
        ('"2027-03-03"', '["2027-03-04", "2027-03-03"]', "is reversed"),
        ('"unit": "hour",', "", "needs the shop's"),
        ("1:30", "1:75", "hours and minutes such as 1:30"),
        ("Mon-Fri", "Mon-Fry", "machine 'Fräse', shifts:"),
    ],
)
def test_bad_real_time(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        ncsea.read(edited("dated-shop.json", old, new))


def test_every_cut_is_told():
    for length in range(1, len(DATED.rstrip())):
        with pytest.raises(InputError, match=r"line \d+, column \d+: .*cut short"):
            ncsea.read(stream(DATED[:length]))


def test_null_counts_as_absent():
    assert ncsea.read(edited("shop.json", '"release": 4', '"release": null')).jobs[0].release == 0


def test_brackets_and_quotes_in_names_are_no_nesting():
    name = '[{\\"' * 100 + "\\"
    shop = Shop([name], [Job(name, [Operation({name: 1})])])
    assert ncsea.read(stream(written(shop))) == shop


def test_a_dated_shop_is_written_with_dates_where_they_are_exact():
    shop = ncsea.read(stream(DATED))
    shop = replace(shop, jobs=[replace(shop.jobs[0], release=0.0001, deadline=10**12)])
    (job,) = json.loads(written(shop))["jobs"]
    assert job["due_window"] == ["2027-03-03T00:00", "2027-03-04T00:00"]
    assert (job["release"], job["deadline"]) == (0.0001, 10**12)
    assert ncsea.read(stream(written(shop))) == shop


def test_a_shop_and_a_result_are_not_mistaken_for_each_other():
    with pytest.raises(InputError, match="this is a result, where a shop is expected"):
        ncsea.read(VERSION_1 / "result.json")
    with pytest.raises(InputError, match="this is a shop, where a result is expected"):
        ncsea.read_result(VERSION_1 / "shop.json")


def test_another_programs_result_needs_few_keys_in_any_order():
    row = {"end": 1, "start": -1, "machine": "M", "step": 1.0, "job": "J"}
    text = json.dumps({"schedules": [{"operations": [row], "penalty": 0, "makespan": 1}], "version": 1})
    assert ncsea.read_result(stream(text)).schedules[0].operations == (Assignment("J", 1, "M", -1, 1),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"start": 2,', '"start": NaN,', "schedule 1, operation 1, start: expected a number, not nan"),
        ('"start": 2,', '"start": 2, "start": 3,', "operation 1: the key 'start' is repeated"),
        ('"start": 2,', '"strat": 2,', "did you mean 'start'?"),
        ('"step": 2', '"step": 0', "operation 2, step: expected a whole number of at least 1"),
        ('"step": 2', '"step": true', "operation 2, step: expected a whole number"),
        ('"job": "007"', '"job": " "', "operation 1, job: expected a name"),
        ('"feasible": true', '"feasible": "yes"', "schedule 1, feasible: expected true or false"),
        (
            "T09:45:00",
            "T10:45:00",
            "job '007', step 2: the date '2027-03-01T10:45:00' is not time 3.75",
        ),
        ('"version": 1', '"version": 3', "newer than this ncsea reads"),
    ],
)
def test_a_bad_result_is_told_by_place_and_cause(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        ncsea.read_result(edited("dated-result.json", old, new))


def test_a_result_is_not_read_by_another_clock():
    moved = replace(ncsea.read(stream(DATED)), start=datetime(2027, 3, 2))
    with pytest.raises(InputError, match="start: the result's is 2027-03-01 06:00:00 and the shop's is 2027-03-02"):
        ncsea.read_result(VERSION_1 / "dated-result.json", moved)


def test_a_result_made_of_numpy_numbers_is_written_as_plain_ones():
    row = Assignment("J", np.int64(1), "M", np.float32(0.5), np.int64(2))
    result = Result([Schedule(makespan=np.float64(2), penalty=np.int32(0), operations=[row])])
    assert ncsea.read_result(stream(written(result))) == result


def test_nan_is_never_written(tmp_path):
    result = Result([Schedule(makespan=1, penalty=0, operations=[Assignment("J", 1, "M", 0, np.nan)])])
    with pytest.raises(InputError, match="a value that JSON cannot"):
        ncsea.write(result, tmp_path / "out.json")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "message"), [("shp.json", "no such file; did you mean 'shop.json'"), ("", "is a folder")]
)
def test_a_path_that_is_no_file(name, message):
    with pytest.raises(InputError, match=f"^{re.escape(str(VERSION_1 / name))}: .*{message}"):
        ncsea.read(VERSION_1 / name)
