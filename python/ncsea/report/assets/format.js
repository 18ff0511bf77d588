// Numbers, times and dates as text. Dates are the plant's wall clock, so they are reckoned in UTC.

import { data, jobs, machines, resources } from "./data.js";
import { html, named } from "./dom.js";
import { state } from "./state.js";

export const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
export const UNIT = { second: "s", minute: "min", hour: "h", day: "d" }[data.unit];
export const dated = data.start !== null;
const origin = Date.parse(`${data.start}Z`);

const usual = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export const number = (value) => (Math.abs(value) < 1 ? small : usual).format(value || 0).replace("-", "−");
export const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(share * 100)}%`);
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const signed = (value, text = number) => (value < 0 ? "−" : "+") + text(Math.abs(value));
export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const two = (value) => String(value).padStart(2, "0");

/** A length of time in the shop's unit. */
export const amount = (units) => (UNIT ? `${number(units)}\u00a0${UNIT}` : number(units));

/** A length of time in ticks. Many seconds or minutes are told in hours. */
export function duration(ticks) {
  const units = ticks / data.scale;
  const minutes = Math.round((units * data.unitSeconds) / 60);
  if (data.unitSeconds >= 3600 || minutes < 120) return amount(units);
  const hours = `${number(Math.floor(minutes / 60))}\u00a0h`;
  return minutes % 60 ? `${hours}\u00a0${minutes % 60}\u00a0min` : hours;
}

export const dateOf = (ticks) => new Date(origin + Math.round((ticks / data.scale) * data.unitSeconds) * 1000);
export const ticksOf = (date) => (((date - origin) / 1000) * data.scale) / data.unitSeconds;
export const dayText = (date) => `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;

export function clockText(date) {
  const seconds = date.getUTCSeconds();
  return `${two(date.getUTCHours())}:${two(date.getUTCMinutes())}${seconds ? `:${two(seconds)}` : ""}`;
}

/** A time under the pointer, to the minute or the tick. */
export function rounded(ticks) {
  const step = dated ? (60 * data.scale) / data.unitSeconds : 1;
  return Math.floor(ticks / step) * step;
}

/** A point in time. The year is told if asked for, or if it is not that of the plan's start. */
export function moment(ticks, withYear = false) {
  const date = dateOf(ticks);
  if (!dated || Number.isNaN(date.getTime())) return number(ticks / data.scale);
  const year = date.getUTCFullYear();
  const told = withYear || year !== dateOf(0).getUTCFullYear();
  return `${dayText(date)}${told ? ` ${year}` : ""}, ${clockText(date)}`.replace(/(?<!,) /g, "\u00a0");
}

/** From one point in time to another; a day is not told twice. */
export function period(from, to) {
  if (from === to) return moment(from);
  const [first, second] = [moment(from), moment(to)];
  const sameDay = dated && first.split(", ")[0] === second.split(", ")[0];
  return `${first} – ${sameDay ? clockText(dateOf(to)) : second}`;
}

export const dueText = (job) => (jobs.dueTo[job] === null ? "" : period(jobs.dueFrom[job], jobs.dueTo[job]));

/** "Boom 2 weld": the job, the step, and its name if it has one. */
export const operationText = (o) => [named(jobs.name[state.plan.jobOf[o]]), " · ", stepText(o)];

export function stepText(o) {
  const [name, step] = [state.plan.nameOf(o), state.plan.numberOf(o)];
  return name === null ? `step ${step}` : [`${step} `, named(name)];
}

export const nameList = (names) => names.map((name, i) => [i ? ", " : "", named(name)]);

/** An operation's machine and resources. */
export function placeText(o) {
  const things = [machines[state.plan.machine[o]], ...state.plan.resourcesOf(o).map((r) => resources[r])].filter(Boolean);
  return things.length ? nameList(things.map(({ name }) => name)) : machines.length ? "no machine" : "–";
}

/** Where and when an operation is, or was. */
export function slotText({ route, machine, resources: needed, start, end }) {
  const names = [machine, ...needed].filter((name) => name !== null);
  return [route != null && [named(route), ": "], nameList(names), names.length > 0 && ", ", period(start, end)];
}

/** A name for a class or a key: "on time" is "on-time". */
export const slug = (text) => text.replaceAll(" ", "-");

export const swatch = (kind) => html("span", { class: `swatch ${slug(kind)}`, "aria-hidden": true });

/** How a job is delivered, in words. */
export function deliveryText(plan, job) {
  if (plan.overdue[job]) return `${duration(plan.overdue[job])} past deadline`;
  if (plan.tardiness[job]) return `${duration(plan.tardiness[job])} late`;
  if (plan.earliness[job]) return `${duration(plan.earliness[job])} early`;
  return capital(plan.statusOf(job));
}

export const delivery = (plan, job) =>
  html("span", { class: "status" }, swatch(plan.statusOf(job)), deliveryText(plan, job));

/** The first few of some jobs' names. */
export function jobList(listed, most) {
  const names = nameList(listed.slice(0, most).map((job) => jobs.name[job]));
  return [names, listed.length > most && ` and ${number(listed.length - most)} more`];
}

/** A bar in parts: pairs of a kind and a size. */
export const stack = (parts, total) =>
  html(
    "span",
    { class: "stack", "aria-hidden": true },
    parts.map(([kind, size]) => size > 0 && html("span", { class: slug(kind), style: `width:${(100 * size) / total}%` })),
  );

export const CHANGE_NAMES = {
  added: "New",
  cancelled: "Cancelled",
  redone: "Done again",
  route: "Other route",
  machine: "Other machine",
  order: "Other order",
  resources: "Other people or tools",
  start: "Other start",
  end: "Other end",
};
