// What the charts over time share: the axis, and shapes gathered by their look. All shapes of one look are
// a single path, so a chart of thousands of operations has a few dozen elements besides its labels.

import { timeMarks } from "./axis.js";
import { breaksWithin, data } from "./data.js";
import { clamp, svg, textWidth } from "./dom.js";
import { dated } from "./format.js";
import { state } from "./state.js";

export const AXIS_HEIGHT = dated ? 42 : 26;

/**
 * One drawing. The frame has `width` and `height` in pixels, `left` (the width of the names in the margin),
 * and `from` and `to` (its times, in ticks).
 */
export class Timeline {
  constructor(frame) {
    Object.assign(this, frame);
    this.pixels = (this.width - this.left) / (this.to - this.from);
  }

  /** Far beyond the edges, a place is brought near: browsers draw huge shapes badly. */
  x(time) {
    return Math.round(clamp(this.left + (time - this.from) * this.pixels, -20, this.width + 20) * 10) / 10;
  }

  timeAt(x) {
    return this.from + (x - this.left) / this.pixels;
  }

  /** The elements: the grid, the shapes and labels that `drawShapes` adds, the `margin`, and the axis. */
  draw() {
    this.paths = new Map();
    this.labels = [];
    const marks = timeMarks(this.from, this.to, 1 / this.pixels);
    for (const [time] of marks.minor) this.upright("0 grid", time);
    for (const [time] of marks.major) this.upright("0 rule", time);
    this.drawShapes();
    if (data.now !== null) this.box("1 past", this.from, data.now, this.height / 2, this.height);
    if (data.now !== null) this.upright("6 now", data.now);
    this.upright("6 finish", state.plan.makespan);
    const paths = [...this.paths.keys()].sort().map((key) => svg("path", { class: key.slice(2), d: this.paths.get(key).join("") }));
    return [paths, this.labels, svg("rect", { class: "margin", width: this.left, height: this.height }), this.margin(), this.axis(marks)];
  }

  /** A key is a layer from 0 to 9, and the path's classes. */
  add(key, shape) {
    if (!this.paths.get(key)?.push(shape)) this.paths.set(key, [shape]);
  }

  box(key, from, to, y, height) {
    if (to < this.from || from > this.to) return;
    const x = this.x(from);
    this.add(key, `M${x} ${y - height / 2}H${Math.max(this.x(to), x + 1)}v${height}H${x}z`);
  }

  upright(key, time) {
    this.add(key, `M${Math.round(this.x(time)) + 0.5} 0V${this.height}`);
  }

  breaks([begins, ends], y, height) {
    const [first, end] = breaksWithin([begins, ends], this.from, this.to);
    if (end - first > this.width / 2) this.box("1 break faint", begins[first], ends[end - 1], y, height);
    else for (let i = first; i < end; i++) this.box("1 break", begins[i], ends[i], y, height);
  }

  axis({ major, minor }) {
    const { left, width } = this;
    const flags = [["End", state.plan.makespan], ["Now", data.now]]
      .filter(([, time]) => time !== null && time >= this.from && time <= this.to)
      .map(([label, time]) => [label, clamp(this.x(time), left + 18, width - 18)]);
    const minorLabel = ([time, label]) => {
      const [x, half] = [this.x(time), textWidth(label) / 2];
      const free = time >= this.from && x + half <= width && flags.every(([, at]) => Math.abs(at - x) > half + 20);
      return free && svg("text", { x, y: AXIS_HEIGHT - 8, "text-anchor": "middle" }, label);
    };
    const majorLabel = ([time, label], i) => {
      const [x, next] = [Math.max(this.x(time), left) + 5, major[i + 1] ? this.x(major[i + 1][0]) : width];
      return x + 1.1 * textWidth(label) < next && svg("text", { class: "name", x, y: 15 }, label);
    };
    const dividers = major.filter(([time]) => time > this.from).map(([time]) => `M${Math.round(this.x(time)) + 0.5} 0v20`);
    return [
      svg("rect", { class: "margin top", width, height: AXIS_HEIGHT }),
      svg("path", { class: "rule", d: `M0 ${AXIS_HEIGHT - 0.5}H${width}M${left - 0.5} ${AXIS_HEIGHT}V${this.height}${dividers.join("")}` }),
      minor.map(minorLabel),
      major.map(majorLabel),
      flags.map(([label, x]) => [
        svg("rect", { class: `flag ${label.toLowerCase()}`, x: x - 17, y: AXIS_HEIGHT - 20, width: 34, height: 17, rx: 4 }),
        svg("text", { class: "flag-text", x, y: AXIS_HEIGHT - 7.5 }, label),
      ]),
    ];
  }
}
