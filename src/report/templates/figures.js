
// What the chooser and the explorer share: the run's figures, the choices in the URL, and ways to build elements.
// Names are only ever set as text, never as markup.

/**
 * @typedef {{name: string, colour: string, marker: string, featured: boolean}} Line
 * @typedef {{name: string, about: string, style: string, logarithmic: boolean, extraAxis: string}} Metric
 * @typedef {{id: string, metric: Metric, line: Line, variant: string, place: Record<string, number | null>,
 *   value: number, low: number, high: number, shown: string, ratio: string}} Figure
 */

const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {Figure[]} */
const figures = data.rows.map((/** @type {any[]} */ row) => {
  const [metric, line, variant, idParts, nodes, replicas, extra, value, low, high, shown, ratio] = row;
  const size = (nodes === null ? "" : `/nodes=${nodes}`) + (replicas === null ? "" : `/replicas=${replicas}`);
  const [start, end] = idParts.map((/** @type {number} */ part) => data.texts[part]);
  return {
    id: end === undefined ? start : start + size + end,
    metric: data.metrics[metric],
    line: data.lines[line],
    variant: data.texts[variant],
    place: { nodes, replicas, extra },
    value, low, high, shown, ratio,
  };
});

/** @returns {URLSearchParams} */
function choices() {
  return new URLSearchParams(location.hash.slice(1));
}

/**
 * Keeps choices in the URL's fragment, beside those that are there already.
 * @param {Record<string, string[]>} changes
 * @returns {void}
 */
function remember(changes) {
  const kept = choices();
  for (const [name, values] of Object.entries(changes)) {
    kept.delete(name);
    values.forEach((value) => kept.append(name, value));
  }
  history.replaceState(null, "", `#${kept}`);
}

/**
 * @template {Element} E
 * @param {E} made
 * @param {Record<string, string | number | boolean | undefined>} attributes those that are false or undefined are left out
 * @param {(Node | string)[]} children
 * @returns {E}
 */
function fill(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) made.setAttribute(name, String(value));
  }
  made.append(...children);
  return made;
}

/** @type {(tag: string, attributes?: Parameters<typeof fill>[1], ...children: (Node | string)[]) => HTMLElement} */
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Parameters<typeof fill>[1], ...children: (Node | string)[]) => SVGElement} */
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {Record<string, string>} */
const MARKERS = {
  circle: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  square: "M-3.6-3.6h7.2v7.2h-7.2z",
  up: "M0-5 4.8 3.6H-4.8z",
  diamond: "M0-5 5 0 0 5-5 0z",
  down: "M0 5 4.8-3.6H-4.8z",
};

/** @type {(line: Line, x: number, y: number) => SVGElement} */
const marker = (line, x, y) => svg("path", { d: MARKERS[line.marker], fill: line.colour, transform: `translate(${x} ${y})` });

/** @type {(line: Line) => SVGElement} */
const key = (line) => svg("svg", { class: "key", viewBox: "-5 -5 10 10", "aria-hidden": "true" }, marker(line, 0, 0));

/**
 * @param {string} label
 * @param {string} name
 * @param {[string, string][]} options each a value and its text
 * @param {string} chosen
 * @returns {HTMLElement}
 */
function menu(label, name, options, chosen) {
  const items = options.map(([value, text]) => html("option", { value, selected: value === chosen }, text));
  return html("label", {}, html("b", {}, label), " ", html("select", { name }, ...items));
}

/** @type {(name: string, value: string, checked: boolean, ...label: (Node | string)[]) => HTMLElement} */
const tickBox = (name, value, checked, ...label) =>
  html("label", {}, html("input", { type: "checkbox", name, value, checked }), " ", ...label);

/**
 * Three significant digits, in the unit of a metric's style.
 * @param {number} value
 * @param {string} style
 * @returns {string}
 */
function show(value, style) {
  /** @type {Record<string, string[]>} */
  const units = { time: [" ns", " µs", " ms", " s"], bytes: [" B", " kB", " MB", " GB"], percent: ["%"], times: ["×"], number: [""] };
  let scaled = style === "percent" ? value * 100 : value;
  let unit = 0;
  while (scaled >= 999.5 && unit + 1 < units[style].length) {
    scaled /= 1000;
    unit += 1;
  }
  return scaled.toLocaleString("en", scaled < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 }) + units[style][unit];
}

/** @type {(figure: Figure) => string} */
const range = ({ low, high, metric }) => (low < high ? `${show(low, metric.style)} to ${show(high, metric.style)}` : "");

/**
 * Draws a part of the page now and whenever the URL changes. Drawing replaces the controls, so the one that had the
 * focus gets it back.
 * @param {HTMLElement} part
 * @param {() => void} draw
 * @returns {() => void} draws it again
 */
function keepDrawn(part, draw) {
  const redraw = () => {
    const focused = /** @type {HTMLInputElement} */ (document.activeElement);
    const hadFocus = part.contains(focused);
    draw();
    const controls = /** @type {HTMLInputElement[]} */ ([...part.querySelectorAll("[name]")]);
    const twin = controls.find((control) => control.name === focused?.name && control.value === focused.value);
    if (hadFocus && twin !== focused) twin?.focus();
  };
  part.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("hashchange", redraw);
  redraw();
  return redraw;
}

const tabs = /** @type {HTMLElement | null} */ (document.querySelector(".tabs"));
if (tabs) {
  tabs.addEventListener("change", (event) => remember({ against: [/** @type {HTMLInputElement} */ (event.target).value] }));
  keepDrawn(tabs, () => tabs.querySelectorAll("input").forEach((tab) => (tab.checked ||= tab.value === choices().get("against"))));
}
