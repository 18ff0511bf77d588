// Levels over time, below the Gantt chart and on its axis: each resource's load against its capacity, and
// each material's stock.

import { data, materials, resources } from "./data.js";
import { bisect, byId, facts, fill, fitted, hideTip, named, range, showTip, strong, svg } from "./dom.js";
import { dated, duration, moment, number, percent, rounded } from "./format.js";
import { state, watch } from "./state.js";
import { pager } from "./table.js";
import { AXIS_HEIGHT, Timeline } from "./timeline.js";

const STRIPS = 8;

/** The level of a series, which is a list of times and a list of the levels from each on. */
const levelAt = ([times, levels], time) => levels[bisect(times.length, (i) => times[i] > time) - 1] ?? 0;
const extreme = (pick, levels) => levels.reduce((a, b) => pick(a, b), 0);

/** Paused work keeps what it holds, but puts no load on a resource that is off. */
function loadStrip(r) {
  const { plan } = state;
  const { name, capacity } = resources[r];
  const held = plan.holdsOf(r).flatMap(({ o, end, amount }) => [[plan.start[o], amount], [end, -amount]]);
  const series = [[], []];
  let level = 0;
  for (const [time, by] of [...held, ...capacity[0].map((time) => [time, 0])].sort((a, b) => a[0] - b[0])) {
    level = Math.round((level + by) * 1e9) / 1e9;
    if (series[0].at(-1) !== time) series[0].push(time);
    series[1][series[0].length - 1] = levelAt(capacity, Math.max(time, 0)) && level;
  }
  const told = (time) => {
    const most = levelAt(capacity, time);
    return most ? [["In use", number(levelAt(series, time))], ["Capacity", number(most)]] : [["Capacity", "not working"]];
  };
  return { name, note: `${percent(resourceShare(r))} of ${number(peakOf(r))}`, series, limit: capacity, look: "load", told };
}

function stockStrip(m) {
  const series = state.plan.stockOf(m);
  const [low, high] = [Math.min, Math.max].map((pick) => series[1].reduce((a, b) => pick(a, b)));
  const told = (time) => [["In stock", number(levelAt(series, time))]];
  return { name: materials[m].name, note: `${number(low)} to ${number(high)}`, series, look: "stock", told };
}

export const peakOf = (r) => extreme(Math.max, resources[r].capacity[1]);
export const resourceShare = (r) => state.plan.resourceBusy[r] / (state.plan.resourceAvailable[r] || 1);

/** A series as its mean in each bucket of so many ticks, from one time to another. */
function averaged(series, bucket, from, to) {
  const [times, levels] = series;
  const edges = range(Math.floor(from / bucket), Math.ceil(to / bucket)).map((n) => n * bucket);
  const means = edges.map((edge) => {
    let [total, time, level] = [0, edge, levelAt(series, edge)];
    for (let i = bisect(times.length, (n) => times[n] > edge); times[i] < edge + bucket; i++) {
      total += level * (times[i] - time);
      [time, level] = [times[i], levels[i]];
    }
    return (total + level * (edge + bucket - time)) / bucket;
  });
  return [edges, means];
}

/** Its frame also has the `strips`, and the height of `each`. */
class Strips extends Timeline {
  /** Where loads change too often to see: the ticks over which to average them, such as a day's or a week's. Else 0. */
  bucket() {
    const changes = ([times]) => bisect(times.length, (i) => times[i] > this.to) - bisect(times.length, (i) => times[i] > this.from);
    if (!this.strips.some(({ series, limit }) => limit && changes(series) > this.width / 4)) return 0;
    const finest = 6 / this.pixels;
    const usual = dated ? [3600, 86_400, 604_800].map((seconds) => (seconds * data.scale) / data.unitSeconds) : [1];
    return usual.find((ticks) => ticks >= finest) ?? usual.at(-1) * 2 ** Math.ceil(Math.log2(finest / usual.at(-1)));
  }

  drawShapes() {
    const bucket = this.bucket();
    this.strips.forEach(({ look, ...strip }, i) => {
      const [series, limit] = [strip.series, strip.limit].map((each) => (bucket ? averaged(each, bucket, this.from, this.to) : each));
      const levels = [...series[1], ...(limit?.[1] ?? [])];
      const [low, high] = [extreme(Math.min, levels), extreme(Math.max, levels)];
      const bottom = AXIS_HEIGHT + (i + 1) * this.each - 5;
      const y = (level) => Math.round((bottom - ((level - low) / (high - low || 1)) * (this.each - 14)) * 10) / 10;
      const area = (edge, clipped) => `M${this.left} ${y(0)}${this.steps(edge, (level) => y(clipped(level, 0)))}V${y(0)}z`;
      this.add("0 rule", `M0 ${bottom + 4.5}H${this.width}`);
      if (limit) this.add("1 capacity", area(limit, Math.max));
      this.add(`2 ${look}`, area(series, Math.max));
      if (low < 0) this.add("2 shortfall", area(series, Math.min));
    });
  }

  /** A series from edge to edge. Changes that share a pixel become one stroke over their range. */
  steps(series, y) {
    const [times, levels] = series;
    const path = [`V${y(levelAt(series, this.from))}`];
    for (let i = bisect(times.length, (n) => times[n] > this.from); times[i] < this.to; ) {
      const x = this.x(times[i]);
      let [least, most] = [levels[i], levels[i]];
      for (i++; times[i] < this.to && this.x(times[i]) < x + 1; i++) [least, most] = [Math.min(least, levels[i]), Math.max(most, levels[i])];
      path.push(`H${x}`, least < most ? `V${y(least)}V${y(most)}` : "", `V${y(levels[i - 1])}`);
    }
    return `${path.join("")}H${this.width}`;
  }

  margin() {
    return this.strips.map(({ name, note }, i) => {
      const y = AXIS_HEIGHT + (i + 0.5) * this.each;
      return [
        svg("path", { class: "rule", d: `M0 ${y + this.each / 2 - 0.5}h${this.left}` }),
        svg("text", { class: "row-name", x: 10, y: y - 3 }, fitted(name, this.left - 16), svg("title", {}, name)),
        svg("text", { x: 10, y: y + 12 }, fitted(note, this.left - 12)),
      ];
    });
  }
}

/** A card of strips, some at a time. `listed` gives the things in their order, and `strip` makes each one's. */
function stripCard(id, listed, strip, each) {
  const view = byId(`${id}-view`);
  const pages = pager(STRIPS, () => make());
  let [strips, drawing] = [[], null];
  byId(`${id}-card`).append(pages.element);

  function make() {
    byId(`${id}-card`).hidden = !state.plan.explained;
    strips = state.plan.explained ? pages.inSight(listed()).map(strip) : [];
    draw();
  }

  function draw() {
    if (!state.frame) return;
    const { width } = state.frame;
    const height = AXIS_HEIGHT + strips.length * each;
    drawing = new Strips({ ...state.frame, height, strips, each });
    fill(view, drawing.draw()).setAttribute("viewBox", `0 0 ${width} ${height}`);
    view.style.width = `${width}px`;
    if (id === "load") byId("load-hint").textContent = drawing.bucket() ? `Means over ${duration(drawing.bucket())}; zoom in for more.` : "";
  }

  view.addEventListener("pointermove", (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(view.getScreenCTM().inverse());
    const [pointed, time] = [strips[Math.floor((at.y - AXIS_HEIGHT) / each)], drawing.timeAt(at.x)];
    if (!pointed || at.x < drawing.left) return hideTip();
    showTip([strong(named(pointed.name)), facts(["Time", moment(rounded(time))], ...pointed.told(time))], event.clientX, event.clientY);
  });
  view.addEventListener("pointerleave", hideTip);
  watch(["plan", "printing"], make);
  watch(["frame"], draw);
}

export function startStrips() {
  // Of more resources than a page holds, the bottlenecks come first.
  const people = () => range(0, resources.length).sort((a, b) => (resources.length > STRIPS ? resourceShare(b) - resourceShare(a) : 0));
  if (resources.length) stripCard("load", people, loadStrip, 48);
  if (materials.length) stripCard("stock", () => range(0, materials.length), stockStrip, 76);
}
