// What the reader has chosen, and who must hear of a change.

import { data, hasDates, machines, points } from "./data.js";
import { byId, clamp } from "./dom.js";
import { load } from "./plan.js";

export const state = {
  plan: null,
  view: machines.length ? "machine" : "job",
  colour: data.previous ? "change" : hasDates ? "delivery" : "job",
  showPath: false,
  /** The job that the chart follows, or null. */
  job: null,
  /** An operation that the chart is asked to bring into view. */
  sought: null,
  /** The Gantt chart's width, margin and times, which the charts below it share. */
  frame: null,
  printing: false,
};

const watchers = [];

/** Calls `react` whenever one of these keys of the state is set. */
export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function update(changes) {
  Object.assign(state, changes);
  if (!state.plan) return;
  for (const { keys, react } of watchers) if (keys.some((key) => key in changes)) react(changes);
}

/** The schedule that was last asked for; it may still be unpacking. */
export let wanted = data.shown;

export async function choose(index) {
  const asked = (wanted = clamp(index, 0, points.length - 1));
  const plan = await load(asked);
  if (asked !== wanted) return;
  update(!plan.explained && state.view === "resource" ? { plan, view: machines.length ? "machine" : "job" } : { plan });
  byId("main").setAttribute("aria-busy", false);
}
