// The table of jobs, and the account of where one job's time goes.

import { allJobs, data, hasCosts, hasDates, hasRoutes, hasWindows, jobs, machines } from "./data.js";
import { byId, fill, html, least, named, strong, sum } from "./dom.js";
import { capital, delivery, dueText, duration, moment, number, period, placeText, stack, stepText } from "./format.js";
import { state, update, watch } from "./state.js";
import { link, table } from "./table.js";
import { byCause, waitLabel, waitText } from "./waits.js";

const jobPenalty = (job) => state.plan.penalty?.[job] ?? 0;
const ifExplained = (text) => (state.plan.explained ? text : "–");
const lateness = (job) => Math.max(state.plan.tardiness[job], state.plan.overdue[job]) - state.plan.earliness[job];

/** The job that is followed, or else the one that most needs explaining. */
function explained() {
  const { plan, job } = state;
  if (job !== null) return job;
  if (plan.overdue.some(Boolean)) return least(allJobs, (j) => -plan.overdue[j]);
  return least(allJobs, (j) => -(plan.point.late ? plan.tardiness[j] : plan.jobEnd[j]));
}

function jobTable() {
  let current = null;
  const follow = (job) => {
    update({ job: state.job === job ? null : job });
    if (innerWidth < 900) byId("job-card").scrollIntoView({ block: "nearest" });
  };
  const show = table(
    "jobs",
    [
      { title: "Job", kind: "wide", key: (j) => jobs.name[j], cell: (j) => link(named(jobs.name[j]), () => follow(j)) },
      hasRoutes && { title: "Route", kind: "wide", key: (j) => state.plan.route[j] ?? "", cell: (j) => named(state.plan.route[j] ?? "–") },
      { title: "Ends", key: (j) => state.plan.jobEnd[j], cell: (j) => moment(state.plan.jobEnd[j]) },
      hasDates && { title: "Delivery", key: (j) => -lateness(j), cell: (j) => delivery(state.plan, j) },
      { title: "Waits", kind: "figure", key: (j) => state.plan.jobWait(j), cell: (j) => ifExplained(duration(state.plan.jobWait(j))) },
      (hasWindows || hasCosts) && { title: "Penalty", kind: "figure", key: jobPenalty, cell: (j) => ifExplained(number(jobPenalty(j))) },
    ],
    { size: 14, empty: "No job matches.", current: (job) => job === current },
  );
  return (options) => {
    const { plan } = state;
    const [sought, status] = [byId("find").value.trim().toLowerCase(), byId("filter").value];
    const matches = (j) => (!status || plan.statusOf(j) === status) && jobs.name[j].toLowerCase().includes(sought);
    const worstFirst = (a, b) => plan.overdue[b] - plan.overdue[a] || plan.tardiness[b] - plan.tardiness[a] || plan.earliness[b] - plan.earliness[a];
    current = explained();
    show(allJobs.filter(matches).sort(worstFirst), options);
  };
}

function jobSummary(job) {
  const { plan } = state;
  const worst = least(plan.stepsOf[job], (o) => -plan.wait[o]);
  const machine = machines[plan.machine[worst]];
  const sideBySide = plan.stepsOf[job].slice(1).some((o) => !plan.followed(o).includes(o - 1));
  const dates = [
    jobs.release[job] > 0 && `Released ${moment(jobs.release[job])}.`,
    jobs.dueTo[job] !== null && `Due ${dueText(job)}.`,
    jobs.deadline[job] !== null && `Deadline ${moment(jobs.deadline[job])}.`,
    `Ends ${moment(plan.jobEnd[job])}.`,
  ];
  const longest = [
    ["It waits longest, ", strong(duration(plan.wait[worst]))],
    [", at ", strong(machine ? named(machine.name) : stepText(worst)), ": ", waitText(worst), "."],
  ];
  return [
    plan.route[job] !== null && ["Takes the route ", strong(named(plan.route[job])), ". "],
    `${dates.filter(Boolean).join(" ")} `,
    plan.explained && (plan.wait[worst] ? longest : "It never waits."),
    plan.explained && sideBySide && " Some of its steps can run side by side, and each one's time counts below.",
  ];
}

/** A bar for each use of the time from a job's release to its end. Steps that run side by side each count. */
function timeSpent(job) {
  const { plan } = state;
  if (!plan.explained) return [];
  const total = (column) => sum(plan.stepsOf[job].map((o) => column[o]));
  const causes = new Map();
  for (const wait of plan.stepsOf[job].flatMap((o) => plan.waitsOf(o)).sort(byCause)) {
    const key = `${wait.cause} ${wait.thing}`;
    causes.set(key, [waitLabel(wait), (causes.get(key)?.[1] ?? 0) + wait.time]);
  }
  const uses = [["Work", total(plan.span) - total(plan.paused), "busy"], ["Paused for breaks", total(plan.paused)], ...causes.values()];
  const most = Math.max(...uses.map(([, time]) => time));
  return uses.filter(([, time]) => time > 0).map(([label, time, kind = "waiting"]) => [
    html("span", { class: "clipped" }, label),
    stack([[kind, time]], most),
    html("span", { class: "figure" }, duration(time)),
  ]);
}

function jobAccount() {
  let job = null;
  const show = table("job-steps", [
    { title: "Step", kind: "wide", cell: (o) => [link(stepText(o), () => update({ sought: o })), html("small", {}, placeText(o))] },
    { title: "Runs", kind: "wraps", cell: (o) => period(state.plan.start[o], state.plan.end[o]) },
    { title: "Waits", kind: "figure", cell: (o) => (state.plan.wait[o] ? duration(state.plan.wait[o]) : "–") },
    { title: "Why", kind: "wide", cell: waitText },
  ], { size: 6 });
  return () => {
    const before = job;
    job = explained();
    const [name, late] = [named(jobs.name[job]), state.plan.statusOf(job) === "late"];
    fill(byId("job-title"), !state.plan.explained ? name : late ? ["Why ", name, " is late"] : ["Where ", name, " spends its time"]);
    fill(byId("job-status"), hasDates && delivery(state.plan, job));
    fill(byId("job-summary"), jobSummary(job));
    fill(byId("job-causes"), timeSpent(job));
    show(state.plan.stepsOf[job], { restart: job !== before });
  };
}

export function startJobs() {
  const showJobs = jobTable();
  const statuses = data.statuses.slice(0, 3).map((value) => html("option", { value }, capital(value)));
  fill(byId("filter"), html("option", { value: "" }, "All jobs"), statuses).hidden = !hasDates;
  for (const id of ["find", "filter"]) byId(id).addEventListener("input", () => showJobs({ restart: true }));
  watch(["plan", "job"], () => showJobs());
  watch(["plan", "job"], jobAccount());
}
