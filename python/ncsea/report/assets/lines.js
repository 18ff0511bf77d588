// The lines of the Gantt chart. A machine, job or resource has as many lines as it has operations at once.

import { data, jobs, machines, NO_BREAKS, NO_MACHINE, resources } from "./data.js";
import { state } from "./state.js";

export const NO_MACHINE_NAME = "No machine";

/** For each view, its groups: a name, its breaks, and by rising start its operations with when each lets go. */
const GROUPS = {
  machine: (plan) =>
    plan.queues
      .map((ops, m) => ({ name: NO_MACHINE_NAME, ...machines[m], ops, ends: ops.map((o) => plan.end[o] + plan.blocked[o]) }))
      .filter(({ ops }, m) => m !== NO_MACHINE || ops.length),
  job: (plan) =>
    plan.stepsOf.map((steps, job) => {
      const ops = [...steps].sort((a, b) => plan.start[a] - plan.start[b]);
      return { name: jobs.name[job], ops, ends: ops.map((o) => plan.end[o]) };
    }),
  resource: (plan) =>
    resources.map((resource, r) => {
      const holds = plan.holdsOf(r);
      return { ...resource, ops: holds.map(({ o }) => o), ends: holds.map(({ end }) => end), amounts: holds.map(({ amount }) => amount) };
    }),
};

/** Each operation of a group goes to the first of its lines that is free. */
function linesOf({ name, breaks = NO_BREAKS, ops, ends, amounts }, group, start) {
  const lines = [];
  const added = () => lines[lines.push({ name, group, breaks, place: lines.length, ops: [], ends: [], amounts: [] }) - 1];
  added();
  ops.forEach((o, i) => {
    const line = lines.find((each) => !(each.ends.at(-1) > start[o])) ?? added();
    line.ops.push(o);
    line.ends.push(ends[i]);
    if (amounts) line.amounts.push(amounts[i]);
  });
  for (const line of lines) line.of = lines.length;
  return lines;
}

/** For the shown schedule and view: the `lines`, and `lineOf` each operation, which is its first or -1. */
export function layout() {
  const { plan, view } = state;
  plan.layouts ??= {};
  if (!plan.layouts[view]) {
    const lines = GROUPS[view](plan).flatMap((group, index) => linesOf(group, index, plan.start));
    const lineOf = new Int32Array(plan.size).fill(-1);
    for (let line = lines.length - 1; line >= 0; line--) for (const o of lines[line].ops) lineOf[o] = line;
    plan.layouts[view] = { lines, lineOf };
  }
  return plan.layouts[view];
}

/** The names that the chart's margin must hold in a view; the charts below it share that margin. */
export const marginNames = (view) => [
  ...(view === "job" ? jobs.name : view === "machine" ? machines.map(({ name }) => name) : []),
  ...(view === "machine" && state.plan.queues[NO_MACHINE].length ? [NO_MACHINE_NAME] : []),
  ...[...resources, ...data.materials].map(({ name }) => name),
];
