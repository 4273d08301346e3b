
// "Which should I use?" Who beats whom, and what to recommend, were worked out with the page. This only shows it.

/**
 * @typedef {{figure: number, text?: string, beatenBy: number[]}} Cell `beatenBy` holds the numbers of other rows
 * @typedef {{line: number, meets: number, note: string, cells: (Cell | null)[]}} Candidate `meets` has a bit for each need
 * @typedef {{name: string, label: string, candidates: Candidate[], recommendations: number[][]}} Size
 */

/**
 * One cell. Its bar is on a logarithmic scale, from the column's least value to its greatest.
 * @param {Cell | null} cell
 * @param {number[]} values the column's
 * @param {boolean} isBest
 * @returns {HTMLElement}
 */
function chooserCell(cell, values, isBest) {
  if (!cell) return html("td", { class: "quiet", title: "not measured" }, "–");
  const figure = figures[cell.figure];
  const least = Math.min(...values.filter((value) => value > 0));
  const share = Math.log(figure.value / least) / Math.log(Math.max(...values) / least);
  const bar = html("span", { class: "bar", style: `width: ${(6 + 94 * Math.max(0, share || 0)).toFixed(0)}%` });
  const attributes = { "data-id": figure.id, class: isBest && "best", title: range(figure) };
  return html("td", attributes, html("b", {}, cell.text ?? figure.shown), bar, html("small", {}, figure.ratio));
}

/**
 * @param {Size} size
 * @param {number} needs
 * @param {number} column the one to rank by, or -1 to sort by name
 * @param {boolean} isReversed
 * @returns {HTMLElement}
 */
function chooserTable(size, needs, column, isReversed) {
  const { candidates } = size;
  const qualified = [...candidates.keys()].filter((row) => (candidates[row].meets & needs) === needs);
  /** @type {(row: number, at: number) => number} */
  const value = (row, at) => figures[candidates[row].cells[at]?.figure ?? -1]?.value ?? NaN;
  /** @type {(row: number, at: number) => number[]} */
  const betters = (row, at) => candidates[row].cells[at]?.beatenBy.filter((other) => qualified.includes(other)) ?? [];
  /** @type {(row: number) => Line} */
  const line = (row) => data.lines[candidates[row].line];

  const ranked = qualified.filter((row) => column < 0 || candidates[row].cells[column]);
  ranked.sort((a, b) => (column < 0 ? line(a).name.localeCompare(line(b).name) : value(a, column) - value(b, column)));
  /** @type {Map<number, string>} */
  const ranks = new Map();
  // A row shares the rank of the first row of the run above it, unless that row beats it.
  for (let first = 0; column >= 0 && first < ranked.length; ) {
    let end = first + 1;
    while (end < ranked.length && !betters(ranked[end], column).includes(ranked[first])) end += 1;
    ranked.slice(first, end).forEach((row) => ranks.set(row, `${first + 1}${end - first > 1 ? "=" : ""}`));
    first = end;
  }
  if (isReversed) ranked.reverse();

  const rows = [...ranked, ...qualified.filter((row) => !ranked.includes(row))].map((row) => {
    const cells = candidates[row].cells.map((cell, at) => {
      const values = qualified.map((other) => value(other, at)).filter((each) => !Number.isNaN(each));
      return chooserCell(cell, values, betters(row, at).length === 0);
    });
    const name = html("th", { scope: "row" }, key(line(row)), line(row).name, html("small", {}, candidates[row].note));
    return html("tr", { "data-backend": line(row).name }, html("td", {}, ranks.get(row) ?? ""), name, ...cells);
  });
  const heads = ["backend", ...data.chooser.columns].map((title, at) => {
    const sort = at - 1 === column && (isReversed ? "descending" : "ascending");
    return html("th", { scope: "col", "aria-sort": sort }, html("button", { name: "sort", value: title }, title));
  });
  const head = html("thead", {}, html("tr", {}, html("th", { scope: "col" }, "rank"), ...heads));
  return html("table", {}, head, html("tbody", {}, ...rows));
}

/**
 * @param {HTMLElement} part
 * @returns {void}
 */
function startChooser(part) {
  const form = /** @type {HTMLFormElement} */ (part.querySelector("form"));
  /** @type {{sizes: Size[], usual: number, needs: string[], columns: string[]}} */
  const { sizes, usual, needs, columns } = data.chooser;
  const sortTitle = () => ["backend", ...columns].find((title) => title === choices().get("sort")) ?? columns[0];
  const redraw = keepDrawn(part, () => {
    const size = sizes.find(({ name }) => name === choices().get("size")) ?? sizes[usual];
    const ticked = needs.map((need) => choices().getAll("need").includes(need));
    const bits = ticked.reduce((sum, isTicked, bit) => sum + (isTicked ? 1 << bit : 0), 0);
    form.replaceChildren(
      menu("Size", "size", sizes.map(({ name, label }) => [name, label]), size.name),
      html("fieldset", {}, html("legend", {}, "I need"), ...needs.map((need, bit) => tickBox("need", need, ticked[bit], need))),
    );
    part.querySelector("#recommendation")?.replaceChildren(...size.recommendations[bits].map((line) => html("p", {}, data.texts[line])));
    part.querySelector(".table")?.replaceChildren(chooserTable(size, bits, columns.indexOf(sortTitle()), choices().has("reversed")));
  });
  form.hidden = false;
  form.addEventListener("change", () => {
    const fields = new FormData(form);
    remember({ size: fields.getAll("size").map(String), need: fields.getAll("need").map(String) });
    redraw();
  });
  part.addEventListener("click", (event) => {
    const title = /** @type {Element} */ (event.target).closest("button")?.value;
    if (!title) return;
    remember({ reversed: title === sortTitle() && !choices().has("reversed") ? ["yes"] : [], sort: [title] });
    redraw();
  });
}

const chooser = document.getElementById("chooser");
if (chooser) startChooser(chooser);
