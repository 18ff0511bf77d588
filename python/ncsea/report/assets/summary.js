// The heading of the page, and the main figures of the chosen schedule.

import { data, hasCosts, hasDates, hasWindows, jobs, machines, materials, points, resources } from "./data.js";
import { byId, fill, html, least, named, range, speak, strong } from "./dom.js";
import { amount, counted, dated, duration, jobList, moment, number, percent, stack, swatch } from "./format.js";
import { choose, state, wanted, watch } from "./state.js";
import { resourceShare } from "./strips.js";

const feasible = points.some((point) => point.feasible);
const PART_NAMES = {
  tardiness: "lateness",
  earliness: "earliness",
  late_jobs: "late jobs",
  flow: "flow time",
  completion: "time to finish",
  machines: "machines",
  changeovers: "changeovers",
  routes: "routes",
};

/** The number of operations depends on the routes that a schedule takes. */
function showSubtitle() {
  const sizes = { job: jobs.name.length, operation: state.plan.size, machine: machines.length, resource: resources.length, material: materials.length };
  byId("subtitle").textContent = [
    ...Object.entries(sizes).map(([noun, count]) => count > 0 && counted(count, noun)),
    dated && `from ${moment(0, true)}`,
    data.now !== null && `replanned at ${moment(data.now)}`,
  ].filter(Boolean).join(" · ");
}

function showHeading() {
  const notes = data.notes.length > 0 && html("ul", {}, data.notes.map((note) => html("li", {}, note)));
  const warning = [strong("No feasible schedule was found."), " This is the nearest miss."];
  if (notes || !feasible) {
    const kind = feasible ? "notice" : "notice warning";
    fill(byId("notes"), html("div", { class: kind, role: "note" }, html("p", {}, feasible ? strong("Notes") : warning), notes));
  }
  const { run, bounds } = data;
  byId("footer").textContent = [
    `Planned with ncsea ${data.version}${run ? ` (${run.algorithm}, seed ${run.seed}, ${number(run.seconds)} s)` : ""}.`,
    data.proven && feasible && "It is proven that no schedule improves on this front.",
    !data.proven && feasible && bounds && `No schedule can have a makespan below ${amount(bounds.makespan)}` +
      (bounds.penalty ? `, or a penalty below ${number(bounds.penalty)}.` : "."),
  ].filter(Boolean).join(" ");
}

const tile = (label, value, ...detail) =>
  html("div", {}, html("dt", {}, label), html("dd", { class: "value" }, value), html("dd", {}, detail));

/** What the penalty is made of, the largest part first. */
function penaltyText({ parts = {} }) {
  const listed = Object.entries(parts).sort((a, b) => b[1] - a[1]);
  const texts = listed.map(([part, value]) => [html("span", { class: "status" }, `${number(value)} ${PART_NAMES[part]}`), " "]);
  const usual = hasCosts ? "" : hasWindows ? "for early and late jobs" : "no job has a due window";
  return [texts.length ? texts : usual, data.limit !== null && html("span", { class: "clipped" }, `the limit is ${number(data.limit)}`)];
}

function showFigures() {
  const { point, makespan, index } = state.plan;
  const several = points.length > 1;
  const badges = [
    !point.feasible && "Infeasible",
    several && index === data.recommended && "Recommended",
    points.length > 2 && point.knee && index !== data.recommended && "Best compromise",
    several && feasible && !points.some((other) => other.makespan < point.makespan) && "Fastest",
    several && feasible && !points.some((other) => other.penalty < point.penalty) && (hasCosts ? "Least penalty" : "Most punctual"),
    data.proven && feasible && "Proven optimal",
  ];
  const deliveries = [["on time", point.on_time], ["early", point.early], ["late", point.late]];
  const scarcest = point.explained && machines.length > 0 && resources.length > 0 && least(range(0, resources.length), (r) => -resourceShare(r));
  const due = point.on_time + point.early + point.late;
  byId("plan-title").textContent = several ? `Schedule ${point.schedule} of ${points.length}` : "The schedule";
  fill(byId("badges"), badges.map((text) => text && html("span", { class: point.feasible ? "badge" : "badge warning" }, text)));
  fill(
    byId("figures"),
    tile("Makespan", duration(makespan), dated ? `ends ${moment(makespan)}` : "until the last job ends"),
    tile("Penalty", number(point.penalty), penaltyText(point)),
    hasDates &&
      tile(
        "On time",
        [number(point.on_time), html("small", {}, ` of ${counted(due, "job")}`)],
        stack(deliveries, due),
        deliveries.map(([kind, count]) => html("span", { class: "status" }, swatch(kind), `${number(count)} ${kind}`)),
      ),
    point.busiest != null &&
      tile(
        "Utilisation",
        percent(point.utilisation),
        stack([["busy", point.utilisation]], 1),
        html("span", { class: "clipped" }, "busiest: ", named(point.busiest)),
        scarcest !== false && html("span", { class: "clipped" }, named(resources[scarcest].name), ` at ${percent(resourceShare(scarcest))}`),
      ),
    point.moves && [
      tile("Changes", [number(point.moves.count), html("small", {}, ` of ${number(point.moves.waiting)} not started`)], "in machine or order"),
      hasDates && tile("Became late", counted(point.moves.late.length, "job"), jobList(point.moves.late, 3)),
    ],
  );
  fill(
    byId("outline-note"),
    "To keep this large page quick, only some schedules come with their waits, changeovers, loads and critical path. ",
    ["For this one, make the page with ", html("code", {}, `--schedule ${point.schedule}`), "."],
  ).hidden = point.explained;
}

/** The nearest schedule that is faster, for a `way` of -1, or that has less penalty; one that is explained comes first. */
function better(way, index) {
  const figure = way < 0 ? "makespan" : "penalty";
  const candidates = points.filter((other) => other[figure] < points[index][figure]);
  return candidates.length ? least(candidates, (other) => Math.abs(other.schedule - 1 - index) + (other.explained ? 0 : points.length)) : undefined;
}

/** What a step along the front gains and costs. */
function tradeText(way) {
  const [here, there] = [state.plan.point, better(way, state.plan.index)];
  const [title, none] = way < 0 ? ["‹ Faster", "is faster"] : hasCosts ? ["Less penalty ›", "has less"] : ["More punctual ›", "is more punctual"];
  if (!there) return [strong(title), html("small", {}, `No schedule found ${none}.`)];
  const [longer, dearer, missed] = [there.makespan - here.makespan, there.penalty - here.penalty, here.on_time - there.on_time];
  const busier = here.moves && there.moves ? there.moves.count - here.moves.count : 0;
  const effects = [
    [longer, `${duration(Math.abs(longer) * data.scale)} ${longer > 0 ? "longer" : "shorter"}`],
    [dearer, `${number(Math.abs(dearer))} ${dearer > 0 ? "more" : "less"} penalty`],
    [missed, `${counted(Math.abs(missed), missed > 0 ? "fewer job" : "more job")} on time`],
    [busier, counted(Math.abs(busier), busier > 0 ? "more change" : "fewer change")],
  ];
  const line = (label, sign) => {
    const texts = effects.filter(([cost]) => Math.sign(cost) === sign).map(([, text]) => text);
    return texts.length > 0 && [html("i", {}, label), html("span", {}, texts.map((text) => html("span", {}, text)))];
  };
  return [strong(title), line("Gains", -1), line("Costs", 1)];
}

export function startSummary() {
  showHeading();
  const ways = points.length > 1 ? [-1, 1] : [];
  const step = (way) => choose(better(way, wanted) ? better(way, wanted).schedule - 1 : wanted);
  const buttons = ways.map((way) => html("button", { type: "button", click: () => step(way) }));
  fill(byId("trades"), buttons);
  watch(["plan"], () => {
    const { index, point } = state.plan;
    showSubtitle();
    showFigures();
    ways.forEach((way, i) => fill(buttons[i], tradeText(way)).setAttribute("aria-disabled", !better(way, index)));
    speak(`Schedule ${point.schedule}: makespan ${amount(point.makespan)}, penalty ${number(point.penalty)}.`);
  });
}
