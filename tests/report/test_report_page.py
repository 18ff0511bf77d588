"""The page, in Chromium. Every test also requires that it logs no error and loads nothing."""

# ruff: noqa: RUF001 - the page has real dashes and minus signs

import os
import re
import shutil
from dataclasses import replace
from datetime import datetime

import pytest

import ncsea
from ncsea import Assignment, InputError, Job, Operation, OutputError, Result, Schedule, Shop, report

ODD_NAMES = [
    "</script><script>document.title='run'</script>",
    "<img src=x onerror=alert(1)>",
    "<!-- <script>",
    "{{script}} &amp; \\1 $&",
    "=1+1",
    "'=1+1",
    "-2",
    "@a",
    " =2",
    "007",
    'a,"b";\nc',
    "吊臂 🏗 שלום \u2028.",
    "W" * 400,
]


@pytest.fixture(scope="module")
def browser():
    missing = pytest.fail if os.environ.get("CI") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("the page is not tested in a browser: Playwright is not installed (pip install playwright)")
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        missing("the page is not tested in a browser: Chromium is not installed (apt-get install chromium)")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page of a result."""
    faults = []
    context = browser.new_context(offline=True, timezone_id="America/New_York", locale="de-DE")

    def opened(result, schedule=None, width=1280):
        path = tmp_path / "plan.html"
        report.write_page(result, path, schedule)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 1000})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("main[aria-busy=false]")
        return page

    yield opened
    context.close()
    assert faults == []


def text(page, selector):
    return " ".join(page.inner_text(selector).split())


def rows(page, table):
    return [re.sub(r"\s+", " ", row).strip() for row in page.locator(f"#{table} tbody tr").all_inner_texts()]


def await_schedule(page, number):
    page.wait_for_selector(f"#plan-title:has-text('Schedule {number} of')")


def labels(page):
    """The labels of the chart's bars, row by row."""
    placed = page.eval_on_selector_all(
        "#gantt .label", "all => all.map(e => [+e.getAttribute('y'), +e.getAttribute('x'), e.textContent])"
    )
    return [label for _, _, label in sorted(placed)]


def point_at(page, label):
    box = page.locator("#gantt .label", has_text=label).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def downloaded(page, path):
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(path)
    return path


def test_clicking_a_point_changes_the_chart(show, result):
    page = show(result)
    assert labels(page)[:2] == ["Bucket · 1", "Boom · cut"]
    assert page.locator("#gantt .bar.late, #gantt .changeover").count() == 0
    page.get_by_role("radio", name="Schedule 1:").click()
    await_schedule(page, 1)
    assert labels(page) == ["Boom · cut", "Bucket · 1", "Cab · 1", "Front · 1", "Boom · mill", "Bucket · 2"]
    assert page.locator("#gantt .bar.late, #gantt .changeover").count() == 2


def test_the_figures(show, result):
    page = show(result, result.schedules[0])
    figures = text(page, "#figures")
    assert all(part in figures for part in ("Makespan 13", "Penalty 6.6", "1 of 3 jobs", "1 late", "43%"))
    assert "Gains 6.6 less penalty 2 more jobs on time Costs 1 longer" in text(page, "#trades")
    assert rows(page, "jobs") == [
        "Bucket 13 5 late 8 5",
        "Boom 10 2 early 0 1.6",
        "Cab 9 On time 0 0",
        "Front 12 No window 10 0",
    ]
    assert rows(page, "machines") == ["Saw 69% 4 9 1 3", "Mill 64% 2 7 0 4", "Spare 0% 0 0 0 13"]
    assert "balance 59%" in text(page, "#balance")
    assert [row.split(" · ")[0] for row in rows(page, "path")] == ["Boom", "Boom", "Bucket"]
    assert text(page, "#job-title") == "Why Bucket is late"
    assert rows(page, "job-steps") == [
        "step 1 Saw 4 – 6 4 behind Boom; changeover",
        "step 2 Mill 10 – 13 4 behind Boom; machine not working",
    ]


def test_hover_tells_the_details_in_the_plants_own_time(show, dated):
    page = show(dated, dated.schedules[0])
    point_at(page, "Boom · mill")
    tip = text(page, "#tip")
    assert "Runs Mon 4 Jan, 10:00 – 16:00 Work 4 h, and 2 h paused" in tip
    assert "Job due Mon 4 Jan, 18:00 – 20:00 Job ends 2 h early" in tip
    assert page.locator("#gantt .window").count() == 1
    page.mouse.move(0, 0)
    assert page.is_hidden("#tip")


def test_by_job_and_zoom(show, result):
    page = show(result)
    page.click("#by-job")
    assert page.locator("#gantt .row-name title").all_text_contents() == ["Boom", "Bucket", "Cab", "Front"]
    assert page.get_attribute("#gantt .window", "d").count("z") == 3
    whole = labels(page)
    for _ in range(3):
        page.click("#zoom-in")
    assert 0 < len(labels(page)) < len(whole)
    page.click("#zoom-fit")
    assert labels(page) == whole


def test_the_keyboard_alone(show, result):
    page = show(result)
    press = page.keyboard.press
    for key in ("Tab", "Tab", "Tab", "ArrowLeft"):
        press(key)
    await_schedule(page, 1)
    assert page.get_attribute(":focus", "aria-checked") == "true"
    for _ in range(12):
        if page.get_attribute(":focus", "id") != "gantt":
            press("Tab")
    visited = []
    for key in ("ArrowRight", "ArrowRight", "ArrowDown", "End", "ArrowDown", "Enter"):
        press(key)
        visited.append(text(page, "#tip strong"))
    assert visited[:4] == ["Boom · 1 cut", "Bucket · step 1", "Boom · 2 mill", "Bucket · step 2"]
    assert text(page, "#spoken").startswith("Bucket · step 2 Machine Mill")
    assert "Following Bucket" in text(page, "#legend")
    press("Escape")
    assert page.is_hidden("#tip")
    assert "Following" not in text(page, "#legend")


def test_tables_filter_sort_and_page(show, in_a_row):
    page = show(in_a_row([f"J{n}" for n in range(1, 101)]))
    page.locator("#jobs").get_by_role("button", name="Waits").click()
    assert rows(page, "jobs")[0] == "J100 100 99"
    page.locator("#jobs").get_by_role("button", name="Next rows").click()
    assert rows(page, "jobs")[0] == "J86 86 85"
    page.fill("#find", "j10")
    assert rows(page, "jobs") == ["J100 100 99", "J10 10 9"]


def test_a_far_row_is_drawn_when_it_is_sought(show, in_a_row):
    page = show(in_a_row([f"J{n}" for n in range(1, 501)]))
    page.click("#by-job")
    assert page.locator("#gantt .row-name").count() < 50
    page.fill("#find", "J500")
    page.locator("#jobs .link").click()
    assert "J500" in page.locator("#gantt .row-name title").all_text_contents()


@pytest.mark.parametrize("width", [360, 1280])
def test_odd_names_are_text_and_fit_the_screen(show, in_a_row, width):
    result = in_a_row(ODD_NAMES, machine=ODD_NAMES[1], name=ODD_NAMES[0])
    page = show(replace(result, notes=ODD_NAMES), width=width)
    assert page.title() == page.text_content("h1") == ODD_NAMES[0]
    assert page.locator("#jobs .link").all_text_contents() == ODD_NAMES
    assert page.locator("#notes li").all_text_contents() == ODD_NAMES
    page.select_option("#colour", "family")
    page.locator("#jobs .link").last.click()
    page.press("#gantt", "ArrowRight")
    assert ODD_NAMES[0] in page.text_content("#tip")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_one_point_without_windows(show, in_a_row):
    page = show(in_a_row("AB"))
    assert page.is_hidden("#front-card")
    assert "no job has a due window" in text(page, "#figures")
    assert labels(page) == ["A · A", "B · B"]


@pytest.mark.parametrize(("time", "unit"), [(0, "day"), (1e-9, "second"), (10**11, "day"), (400, "day")])
def test_extreme_times_give_a_chart(show, in_a_row, time, unit):
    page = show(in_a_row("AB", time=time, start=datetime(2027, 1, 1), unit=unit))
    page.click("#zoom-in")
    page.click("#zoom-fit")
    assert page.locator("#gantt .bar").count() == 2
    assert not re.search("NaN|undefined|Infinity|null", page.inner_html("main"))


def test_an_infeasible_result_says_so(show):
    shop = Shop(["M"], [Job("A", [Operation({"M": 5})], deadline=3)])
    schedule = Schedule(makespan=5, penalty=0, feasible=False, operations=[Assignment("A", 1, "M", 0, 5)])
    page = show(Result([schedule], shop=shop, notes=["A cannot make it."]))
    assert re.fullmatch("No feasible schedule was found.* A cannot make it.", text(page, "#notes"))
    assert rows(page, "jobs") == ["A 5 2 past deadline 0"]


def test_a_replanned_result_shows_now_and_what_moved(show, replanned):
    page = show(replanned)
    assert page.locator("#gantt .flag-text").all_text_contents() == ["End", "Now"]
    assert text(page, "#changes-summary").startswith("Replanned at 4. 3 of 6 operations as before.")
    assert rows(page, "changes") == [
        "Front · step 1 New – Saw, 10 – 12 –",
        "Ladder · step 1 Cancelled Spare, 4 – 6 – –",
        "Bucket · step 2 Other machine Spare, 6 – 11 Mill, 10 – 13 +2",
        "Cab · step 1 Other start Saw, 8 – 10 Saw, 7 – 9 −1",
    ]


def test_a_replanned_result_names_the_jobs_that_became_late(show, result):
    page = show(Result(result.schedules[:1], shop=result.shop, now=0, previous=result.schedules[1]))
    assert rows(page, "newly-late") == ["Bucket 5 13 5 late"]
    assert "Became late 1 job Bucket" in text(page, "#figures")
    assert any("Other order" in row for row in rows(page, "changes"))


def test_the_page_opens_on_the_recommended_schedule(show, result):
    page = show(result)
    assert text(page, "#plan-title") == f"Schedule {result.schedules.index(result.recommended) + 1} of 2"
    assert "Recommended" in text(page, "#badges")


def row_names(page, chart="#gantt"):
    return page.locator(f"{chart} .row-name title").all_text_contents()


def test_a_plant_by_machine(show, plant):
    page = show(plant)
    assert text(page, "#subtitle") == "3 jobs · 7 operations · 3 machines · 3 resources · 1 material"
    assert "Penalty 11.9 5 late jobs 4 routes 2.5 machines 0.4 lateness" in text(page, "#figures")
    assert row_names(page) == ["Mill", "Weld", "Furnace", "No machine"]
    assert labels(page) == [
        "Boom · 10",
        "Bucket · 1",
        "Boom · weld",
        "Boom · 30",
        "Bucket · 2",
        "Cab · wire",
        "Cab · fit",
    ]
    assert page.locator("#gantt :is(.setup, .blocked, .changeover)").count() == 3
    assert rows(page, "machines") == ["Mill 36% 2 5 0 1 8", "Weld 36% 1 5 0 0 9", "Furnace 21% 2 3 1 0 10"]
    point_at(page, "Bucket · 2")
    assert "Route cast Runs 11 – 14 Work 3 Batch 3 of 4, with Boom" in text(page, "#tip")


def test_a_plant_by_resource(show, plant):
    page = show(plant)
    page.click("#by-resource")
    assert row_names(page) == row_names(page, "#load-view") == ["Setters", "Welder 1", "Crane"]
    assert labels(page) == ["Boom · 10", "Cab × 2", "Boom · weld", "Cab · fit", "Cab · fit"]
    assert rows(page, "resources") == ["Setters 27% 2 2 7 0", "Welder 1 58% 1 2 7 4", "Crane 14% 1 1 2 0"]
    for key in ("ArrowRight", "ArrowDown", "End", "ArrowDown", "ArrowUp", "Home"):
        page.press("#gantt", key)
    assert text(page, "#tip").startswith("Boom · 20 weld Machine Weld Needs Welder 1 Runs 4 – 11 Work 5, and 2 paused")


def test_waits_name_the_person_the_material_and_the_way(show, plant):
    page = show(plant)
    assert rows(page, "job-steps")[1] == "20 weld Weld, Welder 1 4 – 11 1 on its way from Mill"
    page.locator("#jobs .link", has_text="Bucket").click()
    assert rows(page, "job-steps") == [
        "step 1 Mill 6 – 8 6 short of Plate",
        "step 2 Furnace 11 – 14 3 for its batch with Boom",
    ]
    page.locator("#jobs .link", has_text="Cab").click()
    assert rows(page, "job-steps")[0] == "1 fit Welder 1, Crane 11 – 13 6 Welder 1 busy with Boom; Welder 1 not working"


@pytest.mark.parametrize(
    ("chart", "label", "told"),
    [("load", "Cab · wire", "Setters Time 6 In use 2 Capacity 2"), ("stock", "Boom · 10", "Plate Time 1 In stock 0")],
)
def test_load_and_stock_share_the_charts_axis(show, plant, chart, label, told):
    page = show(plant)
    page.locator(f"#{chart}-view").scroll_into_view_if_needed()
    bar, strip = (page.locator(part).bounding_box() for part in (f"#gantt .label:text-is('{label}')", f"#{chart}-view"))
    page.mouse.move(bar["x"] + bar["width"] / 2, strip["y"] + 50)
    assert text(page, "#tip") == told


@pytest.fixture
def one_welder():
    """Makes the result of so many jobs in turn, each of one unit of welding."""

    def make(count, apart=1):
        jobs = [Job(f"J{n}", [Operation({"Bay": 1}, needs=["Welder"])]) for n in range(count)]
        placed = [Assignment(f"J{n}", 1, "Bay", n * apart, n * apart + 1, ("Welder",)) for n in range(count)]
        schedule = Schedule(makespan=placed[-1].end, penalty=0, operations=placed)
        return Result([schedule], shop=Shop(["Bay"], jobs, resources=["Welder"]))

    return make


def test_a_busy_machine_does_not_hide_a_busy_person(show, one_welder):
    result = one_welder(3)
    assert rows(show(result), "job-steps") == ["step 1 Bay, Welder 2 – 3 2 behind J0, J1 (Welder busy too)"]
    assert report.resources(result)[0]["waited_for"] == 3


def test_a_load_too_fine_to_see_is_averaged(show, one_welder):
    page = show(one_welder(600, apart=2))
    assert text(page, "#load-hint").startswith("Means over 8;")
    load, capacity = (
        page.locator(f"#load-view .{look}").evaluate("e => e.getBBox().height") for look in ("load", "capacity")
    )
    assert load == capacity / 2


def test_a_shop_without_machines(show, project):
    page = show(project)
    assert page.locator("#by-machine, #machines-card:visible").count() == 0
    assert row_names(page) == ["Dig", "Fence", "Pour"]
    page.click("#by-resource")
    assert labels(page) == ["Dig × 1.5", "Pour × 2", "Fence · 1"]
    assert rows(page, "path") == ["Dig · step 1 Crew 0 the plan's start", "Pour · step 1 Crew 4 Crew"]


def test_the_csv_of_a_plant_is_its_plan_table(show, plant, tmp_path):
    ncsea.write(plant, tmp_path / "plan.csv")
    saved = downloaded(show(plant), tmp_path / "saved.csv")
    assert saved.read_text("utf-8-sig") == (tmp_path / "plan.csv").read_text("utf-8-sig")


def test_odd_names_of_a_plant_are_text_and_come_back(show, tmp_path):
    names = [name for name in ODD_NAMES if name == name.strip()]
    step = Operation(time=1, needs=names, takes={names[0]: 1})
    job = Job("A", routes=[ncsea.Route(names[1], [step])])
    shop = Shop([], [job], resources=names, materials=[ncsea.Material(names[0], 1)])
    row = Assignment("A", 1, None, 0, 1, tuple(names), names[1])
    page = show(Result([Schedule(makespan=1, penalty=0, operations=[row])], shop=shop), width=360)
    page.click("#by-resource")
    assert row_names(page) == names
    assert row_names(page, "#stock-view") == names[:1]
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert list(ncsea.read_result(downloaded(page, tmp_path / "plan.csv"), shop).knee.operations) == [row]


def test_work_from_before_the_start_is_drawn(show):
    shop = Shop(["M"], [Job("A", [Operation({"M": 2}), Operation({"M": 20})])])
    schedule = Schedule(
        makespan=20, penalty=0, operations=[Assignment("A", 1, "M", -4, -1), Assignment("A", 2, "M", 0, 20)]
    )
    result = Result([schedule], shop=shop, now=0, previous=schedule)
    assert labels(show(result)) == ["A · 1", "A · 2"]
    assert report.machines(result)[0]["busy"] == 20


def test_a_large_result_explains_some_schedules_and_draws_all(show, result, monkeypatch):
    monkeypatch.setattr("ncsea.report._fit._EXPLAINED", result.shop.size)
    page = show(result)
    assert page.is_hidden("#outline-note")
    page.get_by_role("radio", name="Schedule 1:").click()
    await_schedule(page, 1)
    assert "--schedule 1" in text(page, "#outline-note")
    assert labels(page) == ["Boom · cut", "Bucket · 1", "Cab · 1", "Front · 1", "Boom · mill", "Bucket · 2"]
    assert rows(page, "jobs")[0] == "Bucket 13 5 late – –"
    assert not re.search("NaN|undefined|null", page.inner_text("main"))


def test_print_has_every_row(show, in_a_row):
    page = show(in_a_row([f"J{n}" for n in range(60)]))
    page.click("#by-job")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#gantt-print .row-name:visible").count() == len(rows(page, "jobs")) == 60
    assert page.is_hidden("#download")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert len(rows(page, "jobs")) == 14


def test_the_page_works_in_a_notebooks_frame(show, result):
    page = show(result)
    page.goto("about:blank")
    page.set_content(result._repr_html_())
    frame = page.frame_locator("iframe")
    frame.get_by_role("radio", name="Schedule 1:").click()
    frame.get_by_text("Why Bucket is late").wait_for()
    assert frame.locator("#gantt .bar.late").count() == 1


def test_a_failure_leaves_the_old_file(result, tmp_path):
    path = tmp_path / "plan.html"
    path.write_text("old")
    with pytest.raises(InputError, match="no shop"):
        report.write_page(replace(result, shop=None), path)
    with pytest.raises(OutputError, match="folder does not exist"):
        report.write_page(result, tmp_path / "missing" / "plan.html")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
