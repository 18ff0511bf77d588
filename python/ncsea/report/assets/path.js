// The critical path, as a table.

import { machines, materials, resources } from "./data.js";
import { byId, fill, least, named, range, strong } from "./dom.js";
import { counted, duration, moment, operationText, placeText } from "./format.js";
import { state, update, watch } from "./state.js";
import { link, table } from "./table.js";

const CAUSE_NAMES = {
  machine: "its machine",
  blocked: "its machine, which is blocked",
  job: "its previous step",
  transport: "its transport",
  lots: "its lots",
  max_lag: "its next step",
  part: "another job",
  batch: "its batch",
  break: "the end of a break",
  fit: "a long enough stretch",
  start: "the plan's start",
  release: "its release",
  pin: "its pin",
  now: "the replanning",
  held: "the plan's choice",
};

const causeAt = (place) => state.plan.point.pathCauses[state.plan.pathCause[place]];

function causeText(place) {
  const thing = { resource: resources, material: materials }[causeAt(place)]?.[state.plan.pathFor[place]];
  return thing ? named(thing.name) : CAUSE_NAMES[causeAt(place)];
}

export function startPath() {
  const at = (place) => state.plan.path[place];
  const show = table("path", [
    { title: "Operation", kind: "wide", cell: (i) => link(operationText(at(i)), () => update({ sought: at(i) })) },
    { title: !resources.length ? "Machine" : machines.length ? "On" : "Needs", kind: "wide", cell: (i) => placeText(at(i)) },
    { title: "Starts", cell: (i) => moment(state.plan.start[at(i)]) },
    { title: "Waits for", kind: "wide", cell: causeText },
  ], { size: 8 });
  watch(["plan"], () => {
    const { plan } = state;
    const { path, explained } = plan;
    byId("path-card").hidden = !explained;
    const work = new Map();
    const count = (thing, o) => work.set(thing, (work.get(thing) ?? 0) + plan.span[o] - plan.paused[o]);
    for (const o of path) if (machines[plan.machine[o]]) count(machines[plan.machine[o]], o);
    // A resource counts only if the chain waits for it, and only for the work that it stays with to the end.
    for (const r of new Set(range(0, path.length).filter((i) => causeAt(i) === "resource").map((i) => plan.pathFor[i]))) {
      for (const { o, end } of plan.holdsOf(r)) if (plan.critical.has(o) && end === plan.end[o]) count(resources[r], o);
    }
    const [most, time] = least([[null, 0], ...work], ([, each]) => -each);
    fill(
      byId("path-summary"),
      ["The makespan is set by a chain of ", strong(counted(path.length, "operation")), ". "],
      most && [strong(named(most.name)), ` does the most of its work, ${duration(time)}. `],
      explained && causeAt(0) === "held" && "The first could start sooner; the plan holds it back.",
    );
    show(range(0, path.length));
  });
}
