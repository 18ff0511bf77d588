// Each person's and tool's use of its time, and how much waiting it causes.

import { resources } from "./data.js";
import { byId, fill, least, named, range, strong } from "./dom.js";
import { duration, number, percent, stack } from "./format.js";
import { state, watch } from "./state.js";
import { peakOf, resourceShare } from "./strips.js";
import { table } from "./table.js";

const RESOURCE_ROWS = 12;

export function startResources() {
  if (!resources.length) return;
  const times = (title, column) => ({ title, kind: "figure", key: (r) => state.plan[column][r], cell: (r) => duration(state.plan[column][r]) });
  const show = table(
    "resources",
    [
      { title: "Resource", kind: "wide", key: (r) => resources[r].name, cell: (r) => named(resources[r].name) },
      { title: "Utilisation", kind: "gauge", key: (r) => -resourceShare(r), cell: (r) => [stack([["busy", resourceShare(r)]], 1), percent(resourceShare(r))] },
      { title: "Capacity", kind: "figure", key: peakOf, cell: (r) => number(peakOf(r)) },
      { title: "Steps", kind: "figure", key: (r) => state.plan.holds[r], cell: (r) => number(state.plan.holds[r]) },
      times("Work", "resourceBusy"),
      times("Waited for", "resourceWaits"),
    ],
    { size: RESOURCE_ROWS },
  );
  watch(["plan"], () => {
    const { explained, resourceWaits } = state.plan;
    byId("resources-card").hidden = !explained;
    if (!explained) return show([]);
    const all = range(0, resources.length);
    const scarcest = least(all, (r) => -resourceWaits[r]);
    fill(
      byId("resources-summary"),
      resourceWaits[scarcest]
        ? ["Work waits longest while ", strong(named(resources[scarcest].name)), ` is busy: ${duration(resourceWaits[scarcest])} in all.`]
        : "No work waits because a person or a tool is busy.",
    );
    show(all.length > RESOURCE_ROWS ? all.sort((a, b) => resourceShare(b) - resourceShare(a)) : all);
  });
}
