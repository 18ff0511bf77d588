// One schedule: its columns, and what follows from them. An operation is its row among those that are planned.
// A schedule that is not `explained` has its bars and deliveries, but no waits, holds, stock or critical path.

import { data, jobs, machines, operations, points } from "./data.js";
import { range, sum } from "./dom.js";
import { unpacked } from "./unpack.js";

const NOTHING_MORE = {};
const BY_ROW = ["needs", "waits", "paused", "setupSpan", "blocked", "changeover"];

/** For counts of entries that follow one another: a function from a count's index to those of its entries. */
function entriesOf(counts = []) {
  const firsts = new Float64Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) firsts[i + 1] = firsts[i] + counts[i];
  return (i) => (i < counts.length ? range(firsts[i], firsts[i + 1]) : []);
}

class Plan {
  constructor(index, columns) {
    Object.assign(this, { index, point: points[index], explained: points[index].explained, path: [] }, columns);
    this.size = this.span.length;
    for (const name of BY_ROW) if (!this[name]?.length) this[name] = new Float64Array(this.size);
    this.entries = Object.fromEntries(["needs", "waits", "pieces", "holds", "stocks"].map((name) => [name, entriesOf(this[name])]));
    this.takeRoutes();
    this.takeTimes();
    this.takeQueues();
    this.takeOldPlan();
    this.critical = new Set(this.path);
    this.hasTrips = this.explained && this.waitCause.includes(data.causes.indexOf("transport"));
  }

  /** Each job's route and rows, and each row's job and place among the operations of all routes. */
  takeRoutes() {
    Object.assign(this, { route: [], stepsOf: [], jobOf: [], inShop: [] });
    let offset = 0;
    jobs.routes.forEach((routes, job) => {
      let first = 0;
      for (const [name, steps] of routes) {
        if (first === this.first[job]) {
          this.route.push(name);
          this.stepsOf.push(range(this.jobOf.length, this.jobOf.length + steps));
          for (let step = 0; step < steps; step++) this.jobOf.push(job), this.inShop.push(offset + first + step);
        }
        first += steps;
      }
      offset += first;
    });
  }

  takeTimes() {
    const [start, end, wait] = range(0, 3).map(() => new Float64Array(this.size));
    const lag = data.causes.indexOf("lag");
    this.jobEnd = jobs.name.map(() => -Infinity);
    for (let o = 0, entry = 0; o < this.size; o++) {
      const job = this.jobOf[o];
      start[o] = (this.jobOf[o - 1] === job ? end[o - 1] : 0) + this.gap[o];
      for (const last = entry + this.waits[o]; entry < last; entry++) {
        start[o] += this.waitTime[entry];
        if (this.waitCause[entry] !== lag) wait[o] += this.waitTime[entry];
      }
      end[o] = start[o] + this.span[o];
      this.jobEnd[job] = Math.max(this.jobEnd[job], end[o]);
    }
    const past = (time, limit) => (time === null || limit === null ? 0 : Math.max(time - limit, 0));
    Object.assign(this, {
      start,
      end,
      wait,
      earliest: start.reduce((a, b) => Math.min(a, b), 0),
      makespan: end.reduce((a, b) => Math.max(a, b), 0),
      earliness: this.jobEnd.map((time, job) => past(jobs.dueFrom[job], time)),
      tardiness: this.jobEnd.map((time, job) => past(time, jobs.dueTo[job])),
      overdue: this.jobEnd.map((time, job) => past(time, jobs.deadline[job])),
    });
  }

  /** The operations of each machine in turn, and last those that need none. */
  takeQueues() {
    const { start, end } = this;
    this.queues = range(0, machines.length + 1).map(() => []);
    this.position = new Int32Array(this.size);
    for (let o = 0; o < this.size; o++) this.queues[this.machine[o]].push(o);
    for (const queue of this.queues) {
      queue.sort((a, b) => start[a] - start[b] || end[a] - end[b]);
      queue.forEach((o, place) => (this.position[o] = place));
    }
  }

  /** `was` has the old plan's entry for each operation, and `cancelled` those that are gone. */
  takeOldPlan() {
    Object.assign(this, { was: [], cancelled: [] });
    const old = this.change && data.previous;
    old?.job.forEach((job, i) => {
      const [step, machine, start, end] = [old.step[i], old.machine[i], old.start[i], old.end[i]];
      const name = typeof job === "number" ? jobs.name[job] : job;
      const entry = { job: name, step, machine, start, end, resources: old.resources?.[i] ?? [], route: old.route?.[i] };
      const o = typeof job === "number" ? this.stepsOf[job][step - 1] : undefined;
      if (o === undefined) this.cancelled.push(entry);
      else this.was[o] = entry;
    });
  }

  nameOf(o) {
    return operations.name[this.inShop[o]];
  }

  familyOf(o) {
    return operations.family[this.inShop[o]];
  }

  /** What only some operations have, such as a lag or a pin. */
  moreOf(o) {
    return operations.more[this.inShop[o]] ?? NOTHING_MORE;
  }

  /** The shop's own number of a step, or else its position. */
  numberOf(o) {
    return operations.number?.[this.inShop[o]] ?? o - this.stepsOf[this.jobOf[o]][0] + 1;
  }

  /** The steps of its job that an operation waits for. */
  followed(o) {
    const first = this.stepsOf[this.jobOf[o]][0];
    return this.moreOf(o).follows?.map((step) => first + step - 1) ?? (o > first ? [o - 1] : []);
  }

  statusOf(job) {
    return data.statuses[this.status[job]];
  }

  changeOf(o) {
    return this.change ? data.changes[this.change[o]] : null;
  }

  /** A resource for each of its needs. */
  resourcesOf(o) {
    return this.entries.needs(o).map((need) => this.resource[need]);
  }

  /** For how long each of its resources was busy while it waited, whatever else was: pairs of both. */
  crowdingOf(o) {
    const pairs = this.entries.needs(o).map((need) => [this.resource[need], this.crowded?.[need]]);
    return [...new Map(pairs)].filter(([, time]) => time > 0);
  }

  /** The operations that start and end with it on a machine that takes several. */
  batchOf(o) {
    if (machines[this.machine[o]]?.batch == null || !this.span[o]) return [o];
    return this.queues[this.machine[o]].filter((p) => this.start[p] === this.start[o] && this.end[p] === this.end[o]);
  }

  /** The stretches in which a paused operation works, where its machine's breaks do not tell; else none. */
  piecesOf(o) {
    return this.entries.pieces(o).map((i) => [0, this.pieceSpan[i]].map((time) => this.start[o] + this.pieceLead[i] + time));
  }

  /** Why it waits: each cause with its time, the resource or material, and the operations that are in its way. */
  waitsOf(o) {
    return this.entries.waits(o).map((i) => {
      const queue = this.queues[this.machine[o]];
      const other = this.waitOther[i] === -2 ? this.before(o) : this.waitOther[i];
      const own = this.waitAhead[i] && this.position[this.batchOf(o)[0]];
      const others = own ? queue.slice(Math.max(own - this.waitAhead[i], 0), own) : other < 0 ? [] : [other];
      return { cause: data.causes[this.waitCause[i]], time: this.waitTime[i], thing: this.waitFor[i], others };
    });
  }

  /** From when to when it is on its way from the machine before, which is right after any lag; or null. */
  tripOf(o) {
    if (!this.hasTrips || !this.waits[o]) return null;
    const trip = this.entries.waits(o).find((i) => data.causes[this.waitCause[i]] === "transport");
    return trip === undefined ? null : [0, this.waitTime[trip]].map((time) => this.start[o] - this.wait[o] + time);
  }

  /** The operation before it on its machine, or -1. */
  before(o) {
    return this.queues[this.machine[o]][this.position[o] - 1] ?? -1;
  }

  /** By rising start: the operations that hold a resource, each with until when and how much. */
  holdsOf(resource) {
    return this.entries.holds(resource).map((i) => {
      const o = this.holdRow[i];
      return { o, end: this.end[o] - this.holdShort[i], amount: this.holdAmount[i] };
    });
  }

  /** When a material's stock changes, and to what. */
  stockOf(material) {
    let time = 0;
    const changes = this.entries.stocks(material);
    return [changes.map((i) => (time += this.stockStep[i])), changes.map((i) => this.stockLevel[i])];
  }

  jobWait(job) {
    return sum(this.stepsOf[job].map((o) => this.wait[o]));
  }
}

export const load = async (index) => new Plan(index, await unpacked(points[index].columns));
