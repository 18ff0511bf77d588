// The front: a point for each schedule, which work as one group of radio buttons.

import { roundMarks } from "./axis.js";
import { data, hasDates, points } from "./data.js";
import { byId, facts, fill, hideTip, least, showTip, strong, svg, textWidth } from "./dom.js";
import { amount, counted, number, UNIT } from "./format.js";
import { choose, state, wanted, watch } from "./state.js";

const front = byId("front");
const FRONT_HEIGHT = 268;
let dots = [];
let guides = null;

/** The range of some values, with a margin. */
function padded(values) {
  const [low, high] = [least(values, (v) => v), least(values, (v) => -v)];
  const margin = (high - low || Math.abs(high) || 1) * 0.07;
  return [low - margin, high + margin];
}

function drawFront() {
  const width = state.printing ? 480 : front.parentElement.firstElementChild.clientWidth;
  if (!width) return;
  const [x0, x1] = padded(points.map((point) => point.makespan));
  const [y0, y1] = padded(points.map((point) => point.penalty));
  const yMarks = roundMarks(Math.max(y0, 0), y1, (y1 - y0) / 7);
  const left = 32 + Math.max(...yMarks.map(([, label]) => textWidth(label)), 0);
  const [right, top, bottom] = [width - 6, 6, FRONT_HEIGHT - 40];
  const x = (makespan) => left + ((makespan - x0) / (x1 - x0)) * (right - left);
  const y = (penalty) => bottom - ((penalty - y0) / (y1 - y0)) * (bottom - top);
  const xMarks = roundMarks(Math.max(x0, 0), x1, ((x1 - x0) * (30 + textWidth(number(x1)))) / (right - left));
  // A replanned result also has calm schedules that others beat in both figures; they lie above the line.
  const best = points.filter((p) => !points.some((q) => q.makespan <= p.makespan && q.penalty < p.penalty));
  const steps = best.map((p, i) => (i ? `H${x(p.makespan)}V${y(p.penalty)}` : `M${x(p.makespan)} ${y(p.penalty)}`));
  const text = (content, x, y, more = {}) => svg("text", { x, y, "text-anchor": "middle", ...more }, content);
  const advised = points[data.recommended];
  const hadFocus = front.contains(document.activeElement);

  guides = svg("path", { class: "guides", "data-corner": `${left} ${bottom}` });
  dots = points.map((point) =>
    svg("circle", {
      cx: x(point.makespan),
      cy: y(point.penalty),
      class: `dot${point.feasible ? "" : " infeasible"}${point.explained ? "" : " outline"}`,
      role: "radio",
      "aria-label": `Schedule ${point.schedule}: makespan ${amount(point.makespan)}, penalty ${number(point.penalty)}`,
    }),
  );
  front.setAttribute("viewBox", `0 0 ${width} ${FRONT_HEIGHT}`);
  fill(
    front,
    svg(
      "g",
      { "aria-hidden": true },
      svg("path", { class: "grid", d: yMarks.map(([v]) => `M${left} ${y(v)}H${right}`).join("") }),
      svg("path", { class: "area", d: `${steps.join("")}H${right}V${top}H${x(points[0].makespan)}z` }),
      svg("path", { class: "rule", d: `M${left} ${top}V${bottom}H${right}` }),
      yMarks.map(([v, label]) => text(label, left - 8, y(v) + 4, { "text-anchor": "end" })),
      xMarks.map(([v, label]) => x(v) + textWidth(label) / 2 < width && text(label, x(v), bottom + 17)),
      text(UNIT ? `Makespan (${data.unit}s)` : "Makespan", (left + right) / 2, FRONT_HEIGHT - 4, { class: "name" }),
      text("Penalty", -(top + bottom) / 2, 11, { class: "name", transform: "rotate(-90)" }),
      data.limit !== null && data.limit > y0 && data.limit < y1 && [
        svg("path", { class: "limit", d: `M${left} ${y(data.limit)}H${right}` }),
        text("Penalty limit", right - 4, y(data.limit) + 14, { "text-anchor": "end" }),
      ],
      svg("path", { class: "steps", d: steps.join("") }),
      guides,
      text("Recommended", x(advised.makespan) + (x(advised.makespan) > right - 120 ? -10 : 10), Math.max(y(advised.penalty) - 11, 12), {
        class: "name",
        "text-anchor": x(advised.makespan) > right - 120 ? "end" : "start",
      }),
    ),
    dots,
  );
  markChosen(hadFocus);
}

const centre = (dot) => [dot.cx.baseVal.value, dot.cy.baseVal.value];

function markChosen(focus = front.contains(document.activeElement)) {
  const chosen = dots[state.plan.index];
  if (!chosen) return;
  for (const dot of dots) {
    dot.setAttribute("r", dot === chosen ? 7.5 : dots.length > 40 ? 3.25 : 4.5);
    dot.setAttribute("aria-checked", dot === chosen);
    dot.setAttribute("tabindex", dot === chosen ? 0 : -1);
  }
  const [[x, y], [left, bottom]] = [centre(chosen), guides.dataset.corner.split(" ")];
  guides.setAttribute("d", `M${left} ${y}H${x}V${bottom}`);
  if (focus) chosen.focus({ preventScroll: true });
}

/** The index of the point nearest to the pointer. */
function nearestDot(event) {
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(front.getScreenCTM().inverse());
  return dots.indexOf(least(dots, (dot) => Math.hypot(centre(dot)[0] - at.x, centre(dot)[1] - at.y)));
}

function hoverDot(index) {
  dots.forEach((dot, i) => dot.classList.toggle("near", i === index));
  if (index === null) return hideTip();
  const [point, box] = [points[index], dots[index].getBoundingClientRect()];
  const figures = facts(
    ["Makespan", amount(point.makespan)],
    ["Penalty", number(point.penalty)],
    hasDates && ["Jobs", `${point.on_time} on time, ${point.early} early, ${point.late} late`],
    point.moves && ["Changes", `${number(point.moves.count)} of ${counted(point.moves.waiting, "operation")}`],
  );
  showTip([strong(`Schedule ${point.schedule}`), figures], box.right, box.top);
}

export function startFront() {
  if (points.length === 1) {
    byId("front-card").hidden = true;
    return;
  }
  byId("front-hint").textContent = `${number(points.length)} schedules. Click a point, or use the arrow keys.`;
  front.addEventListener("click", (event) => {
    // A click that assistive software makes has a target, but no place.
    const index = event.detail ? nearestDot(event) : dots.indexOf(event.target);
    if (index < 0) return;
    dots[index].focus({ preventScroll: true });
    choose(index);
  });
  front.addEventListener("pointermove", (event) => hoverDot(nearestDot(event)));
  front.addEventListener("pointerleave", () => hoverDot(null));
  front.addEventListener("keydown", (event) => {
    const moves = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, PageUp: -10, PageDown: 10 };
    const by = { ...moves, Home: -Infinity, End: Infinity }[event.key];
    if (!by || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    choose(wanted + by);
  });
  watch(["plan"], () => (dots.length ? markChosen() : drawFront()));
  watch(["printing", "resized"], drawFront);
}
