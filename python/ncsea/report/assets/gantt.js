// The Gantt chart's zoom, scrolling, pointer and keys. The browser scrolls an empty box as large as
// the whole chart, and the part in sight is drawn anew.

import { Chart } from "./chart.js";
import { data } from "./data.js";
import { details } from "./details.js";
import { byId, clamp, fill, hideTip, least, range, showTip, speak, svg, textWidth } from "./dom.js";
import { layout, marginNames } from "./lines.js";
import { state, update, watch } from "./state.js";
import { AXIS_HEIGHT } from "./timeline.js";

const scroller = byId("gantt");
const MOST_PIXELS = 8e6; // browsers refuse much wider boxes
const PRINT_WIDTH = 1000;
const PRINT_ROWS = 26;
const nameWidths = {};
let zoom = 1;
let chart = null;
let marked = null;
/** The line on which it was marked: an operation with several resources is on several. */
let markedLine = -1;
let drag = null;

/** The schedules share one time axis, so that they can be compared, unless it would squeeze this one. */
const lastTime = () => 1.02 * Math.min(data.horizon, 1.3 * state.plan.makespan || Infinity);
/** Work that was done before the shop's start shows only as far as it leaves room for the plan. */
const firstTime = () => Math.max(state.plan.earliest, -lastTime() / 4);
const horizon = () => lastTime() - firstTime();
const lineCount = () => layout().lines.length;
const lineHeight = () => (lineCount() > 32 ? 20 : lineCount() > 16 ? 24 : 32);

function namesWidth(width) {
  nameWidths[state.view] ??= marginNames(state.view).reduce((most, name) => Math.max(most, textWidth(name.slice(0, 60))), 0);
  return Math.round(clamp(nameWidths[state.view] + 22, data.resources.length + data.materials.length ? 84 : 56, Math.min(width * 0.3, 220)));
}

/** Sizes the box that scrolls. */
function layOut() {
  const extent = byId("gantt-extent").style;
  extent.height = `${AXIS_HEIGHT + lineCount() * lineHeight()}px`;
  const left = namesWidth(scroller.clientWidth);
  extent.width = zoom === 1 ? "100%" : `${left + (scroller.clientWidth - left) * zoom}px`;
  byId("zoom-out").setAttribute("aria-disabled", zoom === 1);
}

function drawGantt() {
  const { clientWidth: width, clientHeight: height, scrollLeft, scrollTop } = scroller;
  const left = namesWidth(width);
  if (width <= left) return;
  const span = horizon() / zoom;
  const from = firstTime() + (scrollLeft / (width - left)) * span;
  const frame = { width, left, from, to: from + span };
  chart = new Chart({ ...frame, height, lineHeight: lineHeight(), scrolled: scrollTop, marked });
  const view = fill(byId("gantt-view"), chart.draw());
  Object.assign(view.style, { width: `${width}px`, height: `${height}px` });
  if (Object.keys(frame).some((key) => frame[key] !== state.frame?.[key])) update({ frame });
}

/** All rows, at the times in sight, in pieces between which a page can break. */
function drawForPrint() {
  const rows = state.printing ? lineCount() : 0;
  const { from, to } = chart ?? { from: firstTime(), to: lastTime() };
  const pieces = range(0, Math.ceil(rows / PRINT_ROWS)).map((piece) => {
    const each = rows > 16 ? 22 : 30;
    const height = AXIS_HEIGHT + Math.min(PRINT_ROWS, rows - piece * PRINT_ROWS) * each;
    const frame = { width: PRINT_WIDTH, height, left: namesWidth(PRINT_WIDTH), lineHeight: each, from, to, marked: null };
    const drawing = new Chart({ ...frame, scrolled: piece * PRINT_ROWS * each }).draw();
    return svg("svg", { class: "chart", viewBox: `0 0 ${PRINT_WIDTH} ${height}` }, drawing);
  });
  fill(byId("gantt-print"), pieces);
}

/** Zooms, and keeps in place the time at `x`: by default the marked operation, or else the middle. */
function zoomBy(factor, x) {
  const { left, width } = chart;
  x ??= marked === null ? (left + width) / 2 : clamp(chart.x(state.plan.start[marked]), left, width);
  const share = (chart.timeAt(x) - firstTime()) / horizon();
  zoom = clamp(zoom * factor, 1, Math.min(MOST_PIXELS / width, Math.max(horizon() / 4, 16)));
  layOut();
  scroller.scrollLeft = share * (width - left) * zoom - (x - left);
  drawGantt();
}

function mark(o, line = -1) {
  if (o === null) hideTip();
  markedLine = line;
  if (o === marked) return;
  marked = o;
  drawGantt();
}

function scrollToLine(line) {
  const top = line * lineHeight();
  scroller.scrollTop = clamp(scroller.scrollTop, top + lineHeight() + AXIS_HEIGHT - scroller.clientHeight, top);
}

/** Brings an operation into sight, marks it, and tells its details. */
function visit(o, line) {
  const { start, end } = state.plan;
  if (start[o] < chart.from || end[o] > chart.to) {
    scroller.scrollLeft = (start[o] - firstTime()) * chart.pixels - (chart.width - chart.left) / 4;
  }
  scrollToLine(line);
  [marked, markedLine] = [o, line];
  drawGantt();
  const box = scroller.getBoundingClientRect();
  showTip(details(o), box.left + chart.x(start[o]), box.top + chart.y(line));
  speak(byId("tip").innerText);
}

/** The operation of a line that is nearest to a time, and how far from it. */
function nearestIn(line, time) {
  const { ops, ends } = layout().lines[line];
  const distance = (i) => Math.max(state.plan.start[ops[i]] - time, time - ends[i], 0);
  const nearest = least(range(0, ops.length), distance);
  return [ops[nearest], distance(nearest)];
}

function pointAt(event) {
  const box = byId("gantt-view").getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const line = chart.lineAt(y);
  if (x < chart.left || y < AXIS_HEIGHT || !layout().lines[line]?.ops.length) return mark(null);
  const [o, distance] = nearestIn(line, chart.timeAt(x));
  if (distance * chart.pixels > 4) return mark(null);
  mark(o, line);
  showTip(details(o), event.clientX, event.clientY);
}

const follow = (o) => update({ job: o === null || state.plan.jobOf[o] === state.job ? null : state.plan.jobOf[o] });

/** The operation that a key leads to from the marked one, and its line; null if the chart is empty. */
function neighbour(key) {
  const { lines } = layout();
  if (marked === null) {
    const used = range(0, lines.length).filter((line) => lines[line].ops.length);
    const first = used.find((line) => line >= chart.firstLine) ?? used[0];
    return first === undefined ? null : [lines[first].ops[0], first];
  }
  const own = lines[markedLine].ops;
  const along = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[key];
  if (along) return [own[clamp(own.indexOf(marked) + along, 0, own.length - 1)], markedLine];
  const way = key === "ArrowUp" ? -1 : 1;
  let line = markedLine + way;
  while (lines[line]?.ops.length === 0) line += way;
  const middle = (state.plan.start[marked] + state.plan.end[marked]) / 2;
  return lines[line] ? [nearestIn(line, middle)[0], line] : [marked, markedLine];
}

function onKey(event) {
  const { key } = event;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[key];
  if (factor !== undefined) {
    zoomBy(factor);
    if (marked !== null) visit(marked, markedLine);
  } else if (key.startsWith("Arrow") || key === "Home" || key === "End") {
    const next = neighbour(key);
    if (next) visit(...next);
  } else if (key === "Enter" || key === " ") follow(marked);
  else if (key === "Escape") {
    mark(null);
    follow(null);
  } else return;
  event.preventDefault();
}

function listenToPointer(view) {
  view.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    drag = { x: event.clientX, y: event.clientY, left: scroller.scrollLeft, top: scroller.scrollTop, moved: false };
    view.setPointerCapture(event.pointerId);
  });
  view.addEventListener("pointermove", (event) => {
    if (!drag) return pointAt(event);
    const [across, down] = [event.clientX - drag.x, event.clientY - drag.y];
    drag.moved ||= Math.hypot(across, down) > 4;
    if (!drag.moved) return;
    mark(null);
    if (event.pointerType === "mouse") scroller.scrollTo(drag.left - across, drag.top - down);
  });
  view.addEventListener("pointerup", (event) => {
    if (drag?.moved === false) {
      pointAt(event);
      follow(marked);
    }
    drag = null;
  });
  view.addEventListener("pointercancel", () => (drag = null));
  view.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && mark(null));
  const onWheel = (event) => {
    mark(null);
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const x = Math.max(event.clientX - view.getBoundingClientRect().left, chart.left);
    zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), x);
  };
  scroller.addEventListener("wheel", onWheel, { passive: false });
}

export function startGantt() {
  listenToPointer(byId("gantt-view"));
  scroller.addEventListener("keydown", onKey);
  scroller.addEventListener("blur", () => mark(null));
  scroller.addEventListener("scroll", drawGantt);
  for (const [id, factor] of [["zoom-in", 2], ["zoom-out", 0.5], ["zoom-fit", 0]]) {
    byId(id).addEventListener("click", () => zoomBy(factor));
  }
  watch(["plan", "view", "colour", "showPath", "job", "resized"], (changes) => {
    if ("plan" in changes || "view" in changes) [marked, markedLine] = [null, -1];
    layOut();
    if ("view" in changes) scroller.scrollTop = 0;
    const moved = "view" in changes || "job" in changes;
    if (moved && state.job !== null && state.view === "job") scrollToLine(layout().lineOf[state.plan.stepsOf[state.job][0]]);
    drawGantt();
  });
  watch(["sought"], () => {
    scroller.scrollIntoView({ block: "nearest" });
    scroller.focus({ preventScroll: true });
    if (layout().lineOf[state.sought] < 0) update({ view: "job" }); // it holds no resource
    visit(state.sought, layout().lineOf[state.sought]);
  });
  watch(["printing"], drawForPrint);
}
