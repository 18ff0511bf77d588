// The Gantt chart's switches and its legend.

import { families, HUES } from "./chart.js";
import { data, hasDates, hasWindows, jobs, machines, operations, resources } from "./data.js";
import { byId, fill, html, named } from "./dom.js";
import { capital, swatch } from "./format.js";
import { state, update, watch } from "./state.js";
import { link } from "./table.js";

const VIEWS = ["machine", "resource", "job"];
const hasPins = Object.values(operations.more).some((more) => more.pinned);

/** Pairs of a look and what it means. */
function colourKey() {
  const { colour, plan } = state;
  if (colour === "delivery") {
    return data.statuses.filter((_, i) => i < 3 || plan.status.includes(i)).map((status) => [status, capital(status)]);
  }
  if (colour === "change") {
    const other = [["hue-4", "Other order"], resources.length > 0 && ["hue-5", "Other people or tools"]];
    return [["plain", "Unchanged"], ["on-time", "Other time"], ...other, ["late", "Other machine, or done again"], ["early", "New"]];
  }
  return colour === "family" && families.size <= HUES ? [...families].map(([name, i]) => [`hue-${i}`, named(name)]) : [];
}

function showLegend() {
  const { plan, view, job } = state;
  const dates = view === "job" || job !== null;
  const entries = [
    ...colourKey(),
    view === "machine" && plan.changeover.some(Boolean) && ["changeover", "Changeover"],
    plan.setupSpan.some(Boolean) && ["setup", "Setup"],
    view !== "resource" && plan.blocked.some(Boolean) && ["blocked", "Blocks its machine"],
    view === "job" && plan.hasTrips && ["transport", "On its way"],
    view !== "job" && (view === "machine" ? machines : resources).some(({ breaks }) => breaks[0].length) && ["break", "Not working"],
    view === "job" && data.closed[0].length > 0 && ["break", machines.length ? "No machine working" : "Nobody working"],
    dates && hasWindows && ["window", "Due window"],
    dates && jobs.deadline.some((time) => time !== null) && ["deadline", "Deadline"],
    view === "job" && jobs.release.some((time) => time > 0) && ["release", "Release"],
    hasPins && ["pin", "Pinned"],
    state.showPath && ["critical", "Critical path"],
  ];
  const release = () => {
    update({ job: null });
    byId("gantt").focus();
  };
  fill(
    byId("legend"),
    entries.map((entry) => entry && html("li", { class: "status" }, swatch(entry[0]), entry[1])),
    job !== null && html("li", { class: "clipped" }, link("Show all jobs", release), " Following ", named(jobs.name[job])),
  );
  for (const kind of VIEWS) byId(`by-${kind}`)?.setAttribute("aria-pressed", view === kind);
  for (const id of ["by-resource", "show-path"]) byId(id)?.toggleAttribute("disabled", !plan.explained);
}

export function startControls() {
  const colours = [hasDates && "delivery", "job", families.size > 0 && "family", data.previous && "change"];
  const options = colours.filter(Boolean).map((value) => html("option", { value }, capital(value)));
  fill(byId("colour"), options).value = state.colour;
  byId("show-path").checked = state.showPath; // a browser may restore the state before a reload
  byId("colour").addEventListener("change", (event) => update({ colour: event.target.value }));
  byId("show-path").addEventListener("change", (event) => update({ showPath: event.target.checked }));
  if (!machines.length) byId("by-machine").remove();
  if (!resources.length) byId("by-resource").remove();
  for (const view of VIEWS) byId(`by-${view}`)?.addEventListener("click", () => update({ view }));
  watch(["plan", "view", "colour", "showPath", "job"], showLegend);
}
