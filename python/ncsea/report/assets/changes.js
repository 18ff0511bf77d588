// For a replanned result: what differs from the old plan, and which jobs that makes late.

import { data, jobs, machines, resources } from "./data.js";
import { byId, fill, named, range, strong } from "./dom.js";
import { CHANGE_NAMES, counted, delivery, duration, moment, number, operationText, signed, slotText } from "./format.js";
import { state, update, watch } from "./state.js";
import { link, table } from "./table.js";

function changeRows() {
  const { plan } = state;
  const moved = range(0, plan.size).filter((o) => plan.changeOf(o)).map((o) => ({
    kind: plan.changeOf(o),
    name: () => link(operationText(o), () => update({ sought: o })),
    was: plan.was[o],
    is: {
      machine: machines[plan.machine[o]]?.name ?? null,
      resources: plan.resourcesOf(o).map((r) => resources[r].name),
      route: plan.route[plan.jobOf[o]],
      start: plan.start[o],
      end: plan.end[o],
    },
  }));
  const gone = plan.cancelled.map((was) => ({ kind: "cancelled", name: () => [named(was.job), ` · step ${was.step}`], was }));
  const kinds = Object.keys(CHANGE_NAMES);
  const start = (row) => (row.is ?? row.was).start;
  return [...moved, ...gone].sort((a, b) => kinds.indexOf(a.kind) - kinds.indexOf(b.kind) || start(a) - start(b));
}

function movedTable() {
  const slot = (at) => (at ? slotText(at) : "–");
  const shift = ({ was, is }) => (was && is ? Math.round(is.end - was.end) : 0);
  return table(
    "changes",
    [
      { title: "Operation", kind: "wide", cell: (row) => row.name() },
      { title: "Change", key: (row) => CHANGE_NAMES[row.kind], cell: (row) => CHANGE_NAMES[row.kind] },
      { title: "Old plan", kind: "wraps", key: (row) => row.was?.start ?? Infinity, cell: (row) => slot(row.was) },
      { title: "New plan", kind: "wraps", key: (row) => row.is?.start ?? Infinity, cell: (row) => slot(row.is) },
      { title: "End moves", kind: "figure", key: shift, cell: (row) => (shift(row) ? signed(shift(row), duration) : "–") },
    ],
    { size: 8, empty: "Nothing moved." },
  );
}

function newlyLateTable() {
  const oldEnds = new Map();
  data.previous.job.forEach((job, i) => oldEnds.set(job, Math.max(oldEnds.get(job) ?? -Infinity, data.previous.end[i])));
  const explain = (job) => {
    update({ job });
    byId("job-card").scrollIntoView({ block: "nearest" });
  };
  return table(
    "newly-late",
    [
      { title: "Became late", kind: "wide", key: (j) => jobs.name[j], cell: (j) => link(named(jobs.name[j]), () => explain(j)) },
      { title: "Was to end", cell: (j) => (oldEnds.has(j) ? moment(oldEnds.get(j)) : "new job") },
      { title: "Ends", key: (j) => state.plan.jobEnd[j], cell: (j) => moment(state.plan.jobEnd[j]) },
      { title: "Delivery", key: (j) => -state.plan.tardiness[j], cell: (j) => delivery(state.plan, j) },
    ],
    { size: 5 },
  );
}

export function startChanges() {
  if (!data.previous) return;
  const [showMoved, showLate] = [movedTable(), newlyLateTable()];
  watch(["plan"], () => {
    const { plan } = state;
    byId("changes-card").hidden = !plan.explained;
    const [rows, late] = [changeRows(), plan.point.moves?.late ?? []];
    const counts = Object.entries(CHANGE_NAMES).map(([kind, name]) => {
      const count = rows.filter((row) => row.kind === kind).length;
      return count > 0 && [` ${name}: `, strong(number(count)), "."];
    });
    const kept = plan.size - rows.filter((row) => row.is).length;
    fill(
      byId("changes-summary"),
      data.now !== null && `Replanned at ${moment(data.now)}. `,
      [strong(number(kept)), ` of ${counted(plan.size, "operation")} as before.`, counts],
      late.length ? [" ", strong(counted(late.length, "job")), " became late."] : " No job became late.",
    );
    byId("newly-late").hidden = !late.length;
    showLate([...late].sort((a, b) => plan.tardiness[b] - plan.tardiness[a]));
    showMoved(rows);
  });
}
