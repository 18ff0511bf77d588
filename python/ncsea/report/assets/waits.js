// Why an operation waits, in words.

import { jobs, machines, materials, resources } from "./data.js";
import { named } from "./dom.js";
import { jobList, nameList, operationText } from "./format.js";
import { state } from "./state.js";

const jobsOf = ({ others }, most = 3) => jobList([...new Set(others.map((o) => state.plan.jobOf[o]))], most);
const resourceOf = ({ thing }) => named(resources[thing].name);
const materialOf = ({ thing }) => named(materials[thing].name);
const withOther = (wait, words) => wait.others.length > 0 && [words, jobsOf(wait)];

function partOf({ others: [part] }) {
  const { stepsOf, jobOf } = state.plan;
  return part === stepsOf[jobOf[part]].at(-1) ? named(jobs.name[jobOf[part]]) : operationText(part);
}

function originOf({ others: [before] }) {
  const machine = machines[state.plan.machine[before]];
  return machine && [" from ", named(machine.name)];
}

/** For each of the reference's causes: its `label` in a job's account, and the `words` for one wait. */
const WAIT_WORDS = {
  lag: { label: "Lags" },
  transport: { label: "On its way", words: (wait) => ["on its way", originOf(wait) ?? ""] },
  link: { label: "Waiting for other jobs", words: (wait) => ["for ", partOf(wait), " to end"] },
  release: { label: "Not yet released" },
  machine: { label: "Machine busy", words: (wait) => ["behind ", jobsOf(wait)] },
  blocked: { label: "Machine blocked", words: (wait) => ["machine blocked", withOther(wait, " by ")] },
  changeover: { label: "Changeover" },
  break: {
    label: (wait) => [wait.thing < 0 ? "Machine" : resourceOf(wait), " not working"],
    words: (wait) => [wait.thing < 0 ? "machine" : resourceOf(wait), " not working"],
  },
  fit: { label: "Free, but too briefly" },
  resource: { label: (wait) => [resourceOf(wait), " busy"], words: (wait) => [resourceOf(wait), " busy", withOther(wait, " with ")] },
  material: { label: (wait) => ["Short of ", materialOf(wait)], words: (wait) => ["short of ", materialOf(wait)] },
  batch: { label: "Waiting for its batch", words: (wait) => ["for its batch", withOther(wait, " with ")] },
  lots: { label: "Keeping pace with its lots" },
  max_lag: { label: "So that the next step can follow in time" },
  pin: { label: "Pinned to a later start" },
  now: { label: "Before the replanning" },
  held: { label: "Held back by the plan" },
};
const CAUSE_ORDER = Object.keys(WAIT_WORDS);

export const byCause = (a, b) => CAUSE_ORDER.indexOf(a.cause) - CAUSE_ORDER.indexOf(b.cause);

export function waitLabel(wait) {
  const { label } = WAIT_WORDS[wait.cause];
  return typeof label === "string" ? label : label(wait);
}

export const waitWords = (wait) => WAIT_WORDS[wait.cause].words?.(wait) ?? waitLabel(wait).toLowerCase();

/** The causes of an operation's wait, the longest first. A lag belongs to the process, and is none. */
export const causesOf = (o) =>
  state.plan.waitsOf(o).filter(({ cause }) => cause !== "lag").sort((a, b) => b.time - a.time || byCause(a, b));

/** A machine takes the blame first. A resource that was busy for most of that time may be the real reason. */
function alsoBusy(o) {
  const causes = causesOf(o);
  const queue = causes.find(({ cause }) => cause === "machine")?.time ?? Infinity;
  const blamed = (r) => causes.find(({ cause, thing }) => cause === "resource" && thing === r)?.time ?? 0;
  return state.plan.crowdingOf(o).filter(([r, time]) => time - blamed(r) >= queue / 2).map(([r]) => resources[r].name);
}

export function waitText(o) {
  const others = alsoBusy(o);
  const too = others.length > 0 && [" (", nameList(others), " busy too)"];
  return causesOf(o).map((wait, i) => [i ? "; " : "", waitWords(wait), wait.cause === "machine" && too]);
}
