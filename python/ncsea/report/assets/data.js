// The shop, as `_payload.py` gives it. Times are in ticks, and things are indices.

import { bisect, byId, range } from "./dom.js";

export const data = JSON.parse(byId("data").textContent);
export const { jobs, machines, materials, operations, points, resources } = data;

for (const each of [...machines, ...resources]) each.breaks = data.series[each.breaks];
for (const resource of resources) resource.capacity = data.series[resource.capacity];

/** The machine of an operation that needs none. */
export const NO_MACHINE = machines.length;
export const NO_BREAKS = [[], []];
export const allJobs = range(0, jobs.name.length);
export const hasRoutes = jobs.routes.some(([[name]]) => name !== null);
export const hasWindows = jobs.dueTo.some((time) => time !== null);
export const hasDates = hasWindows || jobs.deadline.some((time) => time !== null);
/** Whether anything but early and late jobs adds to the penalty. */
export const hasCosts = points.some(({ parts = {} }) => Object.keys(parts).some((part) => !["earliness", "tardiness"].includes(part)));

/** Which of some breaks overlap a stretch of time, as a range of indices. */
export function breaksWithin([begins, ends], from, to) {
  return [bisect(ends.length, (i) => ends[i] > from), bisect(begins.length, (i) => begins[i] >= to)];
}
