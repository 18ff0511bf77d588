"""The size of the page, and how long it takes to open and to change schedule in Chromium.

The peer is the plain way to make such a page: the schedules as JSON, and an SVG element for each
operation. It draws only the bars. The schedules are decoded from random keys, which pack worse than a
solver's; --seconds shows the solver's own front instead.
"""

import argparse
import json
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import ncsea
from ncsea._solving.model import Model
from ncsea.report._fit import explained

PLAIN = """<!doctype html><main aria-busy="false"><h2 id="plan-title"></h2><svg width="1300" height="700"></svg>
<script>
const schedules = DATA, chart = document.querySelector("svg");
let shown = 0;
function draw() {
  const [makespan, rows] = schedules[shown], x = 1300 / makespan, y = {};
  chart.replaceChildren();
  let count = 0;
  for (const [job, step, machine, start, end] of rows) {
    const bar = chart.appendChild(document.createElementNS(chart.namespaceURI, "rect"));
    const box = {x: start * x, y: 14 * (y[machine] ??= count++), width: (end - start) * x, height: 12};
    for (const name in box) bar.setAttribute(name, box[name]);
    bar.appendChild(document.createElementNS(chart.namespaceURI, "title")).textContent = `${job} ${step}`;
  }
  document.getElementById("plan-title").textContent = shown;
}
addEventListener("keydown", () => draw(shown++));
draw();
</script>"""

# The milliseconds from a key until the frame that shows the next schedule has been painted.
NEXT = """() => new Promise((done) => {
  const began = performance.now();
  const painted = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
  new MutationObserver((_, watcher) => (watcher.disconnect(), painted()))
    .observe(document.getElementById("plan-title"), {childList: true});
  (document.getElementById("front") ?? window).dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
})"""


def random_schedules(shop, count):
    model, rng = Model.of(shop), np.random.default_rng(1)
    schedules = [model.schedule(model.core.decode(rng.random(shop.size))) for _ in range(count)]
    return ncsea.Result(sorted(schedules, key=lambda schedule: schedule.makespan), shop=shop)


def plain_page(result, _):
    return PLAIN.replace("DATA", json.dumps([(s.makespan, list(s.operations)) for s in result.schedules]))


def measured(browser, make, result, path):
    began = time.perf_counter()
    path.write_text(make(result, result.schedules[0]), encoding="utf-8")
    written = time.perf_counter() - began
    page = browser.new_page(viewport={"width": 1440, "height": 1000})
    page.goto(path.as_uri())
    page.wait_for_selector("main[aria-busy=false]")
    opened = page.evaluate("performance.now()")
    changes = [page.evaluate(NEXT) for _ in result.schedules[1:31]] or [float("nan")]
    page.close()
    size, usual = path.stat().st_size / 1e6, statistics.median(changes)
    return f"{size:.1f} | {written:.1f} | {opened:.0f} | {usual:.0f} | {max(changes):.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shop", nargs="?", help="a shop file; by default a generated one")
    parser.add_argument("--schedules", type=int, default=100)
    parser.add_argument("--seconds", type=float, help="solve for so long")
    arguments = parser.parse_args()
    chromium = shutil.which("chromium") or parser.error("chromium is not installed")
    shop = ncsea.read(arguments.shop) if arguments.shop else ncsea.generate(5000)
    if arguments.seconds:
        result = ncsea.solve(shop, time_limit=arguments.seconds, seed=1, max_schedules=arguments.schedules)
    else:
        result = random_schedules(shop, arguments.schedules)
    print(f"{shop.name}: {shop.size:,} operations, {len(result.schedules)} schedules")
    print(f"ncsea's page explains {len(explained(result, 0))} of them, and draws the others' bars\n")
    print("| Page | MB | Write, s | Open, ms | Next schedule, median ms | Slowest, ms |")
    print("| --- " * 6 + "|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium)
        for name, make in (("ncsea", ncsea.report.page), ("plain JSON and SVG, bars only", plain_page)):
            print(f"| {name} | {measured(browser, make, result, Path(folder) / 'plan.html')} |", flush=True)


if __name__ == "__main__":
    main()
