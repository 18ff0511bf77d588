// Starts the page.

import { startChanges } from "./changes.js";
import { startControls } from "./controls.js";
import { download } from "./csv.js";
import { data } from "./data.js";
import { byId, hideTip } from "./dom.js";
import { startFront } from "./front.js";
import { startGantt } from "./gantt.js";
import { startJobs } from "./jobs.js";
import { startMachines } from "./machines.js";
import { startPath } from "./path.js";
import { startResources } from "./resources.js";
import { choose, update } from "./state.js";
import { startStrips } from "./strips.js";
import { startSummary } from "./summary.js";

const charts = [startFront, startControls, startGantt, startStrips];
const tables = [startChanges, startJobs, startMachines, startResources, startPath];
for (const start of [startSummary, ...charts, ...tables]) start();
byId("download").addEventListener("click", download);
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", () => update({ printing: true }));
addEventListener("afterprint", () => update({ printing: false }));
addEventListener("resize", () => update({ resized: true }));
addEventListener("wheel", hideTip, { passive: true });
addEventListener("touchmove", hideTip, { passive: true });
choose(data.shown);
