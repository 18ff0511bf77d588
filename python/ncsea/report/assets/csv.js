// The shown schedule as a CSV file, with the columns of `plan_out.py`.

import { data, hasRoutes, jobs, machines, resources } from "./data.js";
import { html, range } from "./dom.js";
import { state } from "./state.js";

const quoted = (text, special) => (special.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** A spreadsheet takes text that begins like a formula for one; an apostrophe keeps it text. */
const textCell = (text) => quoted(/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text, /[",\r\n]/);

export function download() {
  const { plan } = state;
  const needed = (o) => plan.resourcesOf(o).map((r) => quoted(resources[r].name, /[",|\r\n]/));
  const columns = [
    ["job", (o) => textCell(jobs.name[plan.jobOf[o]])],
    ["step", (o) => plan.numberOf(o)],
    ["operation", (o) => textCell(plan.nameOf(o) ?? "")],
    ["machine", (o) => textCell(machines[plan.machine[o]]?.name ?? "")],
    ["start", (o) => plan.start[o] / data.scale],
    ["end", (o) => plan.end[o] / data.scale],
    hasRoutes && ["route", (o) => textCell(plan.route[plan.jobOf[o]] ?? "")],
    plan.needs.some(Boolean) && ["resources", (o) => textCell(needed(o).join(", "))],
    data.now !== null && ["replanned at", (o) => (o ? "" : data.now / data.scale)],
  ].filter(Boolean);
  const rows = range(0, plan.size).map((o) => columns.map(([, cell]) => cell(o)));
  const lines = [columns.map(([title]) => title), ...rows].map((row) => `${row.join(",")}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  html("a", { href, download: `schedule-${plan.index + 1}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
