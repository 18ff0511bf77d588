// A table that sorts and pages. Only the rows in sight are made; in print, all are.

import { byId, clamp, fill, html } from "./dom.js";
import { number } from "./format.js";
import { state, watch } from "./state.js";

const PRINTED_ROWS = 1000;
const collator = new Intl.Collator("en", { numeric: true });

const plainButton = (label, click, name) => html("button", { type: "button", click, "aria-label": name }, label);

/** Buttons that page through a list, `size` at a time, and call `render`; in print, all is in sight. */
export function pager(size, render) {
  let page = 0;
  const turn = (by) => () => {
    page += by;
    render();
  };
  const place = html("span");
  const turns = [plainButton("‹", turn(-1), "Previous rows"), plainButton("›", turn(1), "Next rows")];
  const element = html("div", { class: "pager" }, place, html("span", { class: "joined" }, turns));
  function inSight(rows) {
    const lastPage = Math.ceil(rows.length / size) - 1;
    page = clamp(page, 0, lastPage);
    const from = state.printing ? 0 : page * size;
    const shown = rows.slice(from, from + (state.printing ? PRINTED_ROWS : size));
    element.hidden = shown.length === rows.length;
    place.textContent = `${number(from + 1)}–${number(from + shown.length)} of ${number(rows.length)}`;
    turns[0].setAttribute("aria-disabled", page === 0);
    turns[1].setAttribute("aria-disabled", page >= lastPage);
    return shown;
  }
  return { element, inSight, restart: () => (page = 0) };
}

/**
 * Puts a table into an element, and returns a function that shows rows in it. A column has a `title`
 * and a `cell(row)`; with a `key(row)` it sorts, and `kind` is the class of its cells.
 */
export function table(id, columns, { size = 10, empty = "", current = () => false } = {}) {
  let [rows, sorted, direction] = [[], null, 1];
  const listed = columns.filter(Boolean);
  const heads = listed.map((column) =>
    html("th", { scope: "col", class: column.kind }, column.key ? plainButton(column.title, () => sortBy(column)) : column.title),
  );
  const body = html("tbody");
  const pages = pager(size, render);
  const grid = html("table", {}, html("thead", {}, html("tr", {}, heads)), body);
  fill(byId(id), html("div", { class: "scrolls" }, grid), pages.element);

  function sortBy(column) {
    direction = column === sorted ? -direction : column.kind === "figure" ? -1 : 1;
    sorted = column;
    pages.restart();
    heads.forEach((head) => head.removeAttribute("aria-sort"));
    heads[listed.indexOf(column)].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    render();
  }

  function ordered() {
    if (!sorted) return rows;
    const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : (a > b) - (a < b));
    return [...rows].sort((a, b) => direction * compare(sorted.key(a), sorted.key(b)));
  }

  function render() {
    const inSight = pages.inSight(ordered());
    const cells = (row) => listed.map((column) => html("td", { class: column.kind }, column.cell(row)));
    const focused = [...body.querySelectorAll("button")].indexOf(document.activeElement);
    fill(
      body,
      inSight.map((row) => html("tr", { "aria-current": current(row) || null }, cells(row))),
      !rows.length && html("tr", {}, html("td", { colspan: listed.length, class: "none" }, empty)),
    );
    body.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
  }

  watch(["printing"], render);
  return (shown, { restart = false } = {}) => {
    rows = shown;
    if (restart) pages.restart();
    render();
  };
}

/** A button that reads as a link. */
export const link = (content, click) => html("button", { type: "button", class: "link", click }, content);
