// Draws the part of the Gantt chart that is in sight.

import { breaksWithin, data, jobs, machines, NO_BREAKS, NO_MACHINE, operations, resources } from "./data.js";
import { fitted, range, svg, textWidth } from "./dom.js";
import { number, slug } from "./format.js";
import { layout } from "./lines.js";
import { state } from "./state.js";
import { AXIS_HEIGHT, Timeline } from "./timeline.js";

export const HUES = 10;
export const families = new Map([...new Set(operations.family)].filter((f) => f !== null).map((f, i) => [f, i]));
const CHANGE_LOOKS = { added: "early", redone: "late", route: "late", machine: "late", order: "hue-4", resources: "hue-5" };

/** The class that gives an operation its colour and pattern. */
function lookOf(o) {
  const { plan, colour } = state;
  if (colour === "delivery") return slug(plan.statusOf(plan.jobOf[o]));
  if (colour === "job") return `hue-${plan.jobOf[o] % HUES}`;
  if (colour === "family") return plan.familyOf(o) === null ? "plain" : `hue-${families.get(plan.familyOf(o)) % HUES}`;
  return plan.changeOf(o) === null ? "plain" : CHANGE_LOOKS[plan.changeOf(o)] ?? "on-time";
}

/** A bar's label, and a shorter one for where that does not fit. */
function labelsOf(o, amount = 1) {
  const { plan, view } = state;
  const step = plan.nameOf(o) ?? plan.numberOf(o);
  const job = jobs.name[plan.jobOf[o]];
  if (view !== "job") return [amount === 1 ? `${job} · ${step}` : `${job} × ${number(amount)}`, job];
  const where = machines[plan.machine[o]]?.name ?? plan.resourcesOf(o).map((r) => resources[r].name).join(", ");
  return where ? [`${where} · ${step}`, where] : [String(step), String(step)];
}

/** Its frame also has `lineHeight`, `scrolled` (pixels of lines above it), and `marked`: an operation or null. */
export class Chart extends Timeline {
  constructor(frame) {
    super(frame);
    Object.assign(this, layout());
    this.barHeight = this.lineHeight - (this.lineHeight > 24 ? 10 : 6);
    this.firstLine = Math.floor(this.scrolled / this.lineHeight);
    this.endLine = Math.min(Math.ceil((this.scrolled + this.height - AXIS_HEIGHT) / this.lineHeight), this.lines.length);
  }

  /** The middle of a line. */
  y(line) {
    return AXIS_HEIGHT + (line + 0.5) * this.lineHeight - this.scrolled;
  }

  lineAt(y) {
    return Math.floor((y - AXIS_HEIGHT + this.scrolled) / this.lineHeight);
  }

  drawShapes() {
    const { plan, view } = state;
    this.shownJob = this.marked === null ? state.job : plan.jobOf[this.marked];
    if (view === "job") this.breaks(data.closed, this.height / 2, this.height);
    for (let index = this.firstLine; index < this.endLine; index++) {
      const [line, y] = [this.lines[index], this.y(index)];
      if (line.place === line.of - 1) this.add("2 grid", `M0 ${this.y(index + 0.5)}H${this.width}`);
      if (view !== "job") this.breaks(line.breaks, y, this.lineHeight);
      else if (!line.place || index === this.firstLine) {
        this.dueDates(line.group, this.y(index - line.place + (line.of - 1) / 2), line.of * this.lineHeight - 2);
      }
      line.ops.forEach((o, i) => this.operation(o, y, view === "resource" ? line.ends[i] : plan.end[o], line.amounts[i]));
    }
    if (this.shownJob !== null && view !== "job") {
      this.dueDates(this.shownJob, this.height / 2, this.height);
      for (const o of plan.stepsOf[this.shownJob]) for (const before of plan.followed(o)) this.joint("followed", before, o);
    }
    if (state.showPath) plan.path.forEach((o, i) => i && this.joint("critical", plan.path[i - 1], o));
    if (this.marked !== null) this.former(this.marked);
  }

  dueDates(job, y, height) {
    const [from, to, end] = [jobs.dueFrom[job], jobs.dueTo[job], state.plan.jobEnd[job]];
    const post = (key, time) => this.add(key, `M${this.x(time)} ${y - height / 2}v${height}`);
    if (to !== null) {
      this.box("2 window", from, to, y, height);
      post("6 window-edge", from);
      post("6 window-edge", to);
      if (state.view === "job" && end < from) this.add("2 short", `M${this.x(end)} ${y}H${this.x(from)}`);
      if (state.view === "job" && end > to) this.box("6 over", to, end, y + height / 2 - 1, 2.5);
    }
    if (jobs.deadline[job] !== null) post("6 deadline", jobs.deadline[job]);
    if (state.view === "job" && jobs.release[job] > 0) this.add("6 release", `M${this.x(jobs.release[job]) - 6} ${y - 5}l6 5l-6 5z`);
  }

  /** The stretches between two times in which a machine works; just one, if they are too fine to see. */
  stretches(machine, from, to) {
    const [begins, ends] = machines[machine]?.breaks ?? NO_BREAKS;
    const [first, last] = breaksWithin([begins, ends], Math.max(from, this.from), Math.min(to, this.to));
    if (last <= first || (last - first) * 4 > this.x(to) - this.x(from)) return [[from, to]];
    const edges = [from, ...range(first, last).flatMap((i) => [begins[i], ends[i]]), to];
    return range(0, edges.length / 2)
      .map((i) => edges.slice(2 * i, 2 * i + 2))
      .filter(([begin, end]) => begin < end);
  }

  /** The stretches in which an operation works, up to a time. Work that was done off shift is one stretch. */
  pieces(o, until) {
    const { plan } = state;
    const pieces = data.steady ? this.stretches(plan.machine[o], plan.start[o], until) : plan.piecesOf(o).filter(([from]) => from < until);
    return pieces.length ? pieces.map(([from, to]) => [from, Math.min(to, until)]) : [[plan.start[o], until]];
  }

  /** What comes before and after an operation's bar: on a machine its changeover and blocking, in a job its transport. */
  around(o, y) {
    const { plan, view } = state;
    if (view === "machine" && plan.changeover[o]) {
      const begin = plan.start[o] - plan.changeoverLead[o];
      for (const [from, to] of this.stretches(plan.machine[o], begin, begin + plan.changeoverSpan[o])) {
        this.box("3 changeover", from, to, y, this.barHeight / 2);
      }
    }
    if (view !== "resource" && plan.blocked[o]) this.box("3 blocked", plan.end[o], plan.end[o] + plan.blocked[o], y, this.barHeight - 4);
    const trip = view === "job" && plan.tripOf(o);
    if (trip) this.box("3 transport", ...trip, y, 4);
  }

  operation(o, y, end, amount) {
    const { plan } = state;
    const start = plan.start[o];
    this.around(o, y);
    if (end < this.from || start > this.to) return;
    const critical = state.showPath && plan.critical.has(o);
    const faint = (state.job !== null || state.showPath) && state.job !== plan.jobOf[o] && !critical ? " faint" : "";
    const look = lookOf(o) + faint;
    const setupEnd = start + plan.setupSpan[o];
    const pieces = this.pieces(o, end);
    let [labelAt, room] = [0, 0];
    if (plan.paused[o] || pieces.length > 1) this.box(`3 bar thin ${look}`, start, end, y, 2);
    for (const [from, to] of pieces) {
      this.box(`4 bar ${(to - from) * this.pixels < 3 ? "thin " : ""}${look}`, from, to, y, this.barHeight);
      if (from < setupEnd) this.box(`5 setup${faint}`, from, Math.min(to, setupEnd), y, this.barHeight);
      const x = Math.max(this.x(from), this.left);
      const width = Math.min(this.x(to), this.width) - x;
      if (width > room) [labelAt, room] = [x, width];
    }
    if (this.shownJob === plan.jobOf[o]) this.box("5 followed", start, end, y, this.barHeight);
    if (critical) this.box("5 critical", start, end, y, this.barHeight);
    if (this.marked === o) this.box("7 marked", start, end, y, this.barHeight + 2);
    if (plan.moreOf(o).pinned) this.add("6 pin", `M${this.x(start)} ${y - this.barHeight / 2}h8l-8 8z`);
    if (room < 18) return;
    const [full, short] = labelsOf(o, amount);
    const label = full.length * 4 < room && textWidth(full) <= room - 8 ? full : fitted(short, room - 6);
    if (label) this.labels.push(svg("text", { class: `label${faint}`, x: labelAt + room / 2, y: y + 4 }, label));
  }

  /** Joins two operations that follow one another. */
  joint(kind, before, o) {
    const { start, end } = state.plan;
    const [from, to] = [this.lineOf[before], this.lineOf[o]];
    if (from < 0 || to < 0 || start[o] < this.from || Math.min(end[before], start[o]) > this.to) return;
    this.add(`5 ${kind} joint`, `M${this.x(Math.min(end[before], start[o]))} ${this.y(from)}L${this.x(start[o])} ${this.y(to)}`);
  }

  /** Outlines where the old plan had an operation. */
  former(o) {
    const { plan, view } = state;
    const was = plan.changeOf(o) && plan.was[o];
    if (!was) return;
    const there = (line) => (view === "resource" ? was.resources.includes(line.name) : line.group !== NO_MACHINE && line.name === was.machine);
    const line = view === "job" || (view === "machine" && was.machine === null) ? this.lineOf[o] : this.lines.findIndex(there);
    if (line >= 0) this.box("7 former", was.start, was.end, this.y(line), this.barHeight + 2);
  }

  /** A group is named on its first line in sight. */
  margin() {
    const inSight = range(this.firstLine, this.endLine);
    const last = inSight.filter((i) => this.lines[i].place === this.lines[i].of - 1);
    const name = (i) => this.lines[i].name;
    return [
      svg("path", { class: "grid", d: last.map((i) => `M0 ${this.y(i + 0.5)}h${this.left}`).join("") }),
      inSight
        .filter((i) => !this.lines[i].place || i === this.firstLine)
        .map((i) => svg("text", { class: "row-name", x: 10, y: this.y(i) + 4 }, fitted(name(i), this.left - 16), svg("title", {}, name(i)))),
    ];
  }
}
