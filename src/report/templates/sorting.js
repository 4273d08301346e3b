// @ts-check
"use strict";

/**
 * Orders two cells: figures by value, text naturally, and blanks last in either direction.
 * @param {HTMLTableCellElement} a
 * @param {HTMLTableCellElement} b
 * @param {number} direction 1 or -1
 * @returns {number}
 */
function order(a, b, direction) {
  const [x, y] = [a.dataset.v, b.dataset.v];
  if (x !== undefined && y !== undefined) return direction * (Number(x) - Number(y));
  if (x !== y) return x === undefined ? 1 : -1;
  const [s, t] = [a.textContent ?? "", b.textContent ?? ""];
  return s && t ? direction * s.localeCompare(t, "en", { numeric: true }) : t.length - s.length;
}

/**
 * Lets each heading sort the table by its column.
 * @param {HTMLTableElement} table
 * @returns {void}
 */
function makeSortable(table) {
  const body = table.tBodies[0];
  const heads = [...table.querySelectorAll("th")];
  for (const cell of body.querySelectorAll("td")) {
    if ((cell.textContent ?? "").length > 44) cell.className = "long";
  }
  heads.forEach((head, column) => {
    if (body.querySelector(`td:nth-child(${column + 1})[data-v]`)) head.className = "figures";
    head.addEventListener("click", () => {
      const direction = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      body.append(...[...body.rows].sort((a, b) => order(a.cells[column], b.cells[column], direction)));
    });
  });
}

document.querySelectorAll("table").forEach(makeSortable);
