// Each machine's use of its time, and the balance of the workload.

import { data, machines } from "./data.js";
import { byId, fill, named, range, strong } from "./dom.js";
import { duration, number, percent, stack } from "./format.js";
import { state, watch } from "./state.js";
import { table } from "./table.js";

const MACHINE_ROWS = 12;

export function startMachines() {
  if (!machines.length) return;
  const utilisation = (m) => state.plan.busy[m] / (state.plan.available[m] || 1);
  const count = (m) => state.plan.queues[m].length;
  const times = (title, column) => ({
    title,
    kind: "figure",
    key: (m) => state.plan[column][m],
    cell: (m) => duration(state.plan[column][m]),
  });
  const bar = (m) => stack([["busy", state.plan.busy[m]], ["changeover", state.plan.changingOver[m]], ["blocked", state.plan.standing[m]]], state.plan.available[m]);
  const show = table(
    "machines",
    [
      { title: "Machine", kind: "wide", key: (m) => machines[m].name, cell: (m) => named(machines[m].name) },
      { title: "Utilisation", kind: "gauge", key: (m) => -utilisation(m), cell: (m) => [bar(m), percent(utilisation(m))] },
      { title: "Steps", kind: "figure", key: count, cell: (m) => number(count(m)) },
      times("Work", "busy"),
      data.changeovers && times("Changeover", "changingOver"),
      data.blocking && times("Blocked", "standing"),
      times("Idle", "idle"),
    ],
    { size: MACHINE_ROWS },
  );
  watch(["plan"], () => {
    const { point, explained } = state.plan;
    byId("machines-card").hidden = !explained;
    if (!explained) return show([]);
    const work = (units) => duration(units * data.scale);
    fill(
      byId("balance"),
      ["Workload balance ", strong(percent(point.balance)), `: the average machine has ${work(point.mean < 100 ? point.mean : Math.round(point.mean))} of work; `],
      ["the busiest, ", strong(named(point.busiest)), `, has ${work(point.most)}, and the least used ${work(point.least)}.`],
    );
    // Of more machines than a page holds, the bottlenecks come first.
    const all = range(0, machines.length);
    show(all.length > MACHINE_ROWS ? all.sort((a, b) => utilisation(b) - utilisation(a)) : all);
  });
}
