
// The explorer. Each choice narrows the figures, and offers the next only what is left.

const MOST_MATCHES = 300;

/** @type {<T>(values: T[]) => T[]} */
const distinct = (values) => [...new Set(values)];

/**
 * The figures that the choices in the URL select, and the controls that stand for those choices.
 * @returns {{shown: Figure[], metric: Metric, axis: string, titles: Record<string, string>, controls: HTMLElement[]}}
 */
function selection() {
  /** @type {HTMLElement[]} */
  const controls = [];
  /**
   * Offers a menu if there is more than one option, and gives the option in force.
   * @type {(label: string, name: string, options: [string, string][], usual?: string) => string}
   */
  const choose = (label, name, options, usual) => {
    const values = options.map(([value]) => value);
    const chosen = [choices().get(name), usual].find((value) => value != null && values.includes(value)) ?? values[0];
    if (options.length > 1) controls.push(menu(label, name, options, chosen));
    return chosen;
  };

  /** @type {Metric[]} */
  const metrics = data.metrics;
  const metricName = choose("Metric", "metric", metrics.map(({ name }) => [name, name]));
  let left = figures.filter((figure) => figure.metric.name === metricName);
  const { metric } = left[0];
  const variants = distinct(left.map((figure) => figure.variant));
  /** @type {(variant: string) => number} */
  const count = (variant) => left.filter((figure) => figure.variant === variant).length;
  variants.sort((a, b) => count(b) - count(a));
  const variant = choose("Case", "case", variants.map((name) => [name, name]));
  left = left.filter((figure) => figure.variant === variant);

  /** @type {Record<string, string>} */
  const titles = { extra: metric.extraAxis, nodes: "nodes", replicas: "replicas" };
  /** @type {(axis: string) => number[]} */
  const placesOn = (axis) => distinct(left.flatMap((figure) => figure.place[axis] ?? [])).sort((a, b) => a - b);
  const varying = Object.keys(titles).filter((axis) => placesOn(axis).length > 1);
  const axis = choose("Against", "axis", varying.map((name) => [name, titles[name]])) ?? "nodes";
  for (const held of varying.filter((other) => other !== axis)) {
    const options = placesOn(held).map((place) => /** @type {[string, string]} */ ([String(place), show(place, "number")]));
    const place = Number(choose(`With ${titles[held]}`, held, options, String(data.usual[held])));
    left = left.filter((figure) => (figure.place[held] ?? place) === place);
  }

  const offered = distinct(left.map((figure) => figure.line));
  const named = offered.filter((line) => choices().getAll("backend").includes(line.name));
  const featured = offered.filter((line) => line.featured);
  const isEmptied = choices().get("backend") === "";
  const lines = named.length || isEmptied ? named : featured.length ? featured : offered;
  const boxes = offered.map((line) => tickBox("backend", line.name, lines.includes(line), key(line), line.name));
  controls.push(html("fieldset", { class: "wide" }, html("legend", {}, "Show"), ...boxes));
  return { shown: left.filter((figure) => lines.includes(figure.line)), metric, axis, titles, controls };
}

/**
 * @param {Figure[]} listed
 * @returns {HTMLElement}
 */
function listing(listed) {
  const heads = ["case", "value", "range", `over ${data.reference}`].map((title) => html("th", { scope: "col" }, html("button", {}, title)));
  const rows = listed.map((figure) => {
    const cells = [html("td", { "data-v": figure.value }, figure.shown), html("td", {}, range(figure)), html("td", {}, figure.ratio)];
    return html("tr", { "data-id": figure.id }, html("td", {}, figure.id), ...cells);
  });
  const table = html("table", {}, html("thead", {}, html("tr", {}, ...heads)), html("tbody", {}, ...rows));
  makeSortable(/** @type {HTMLTableElement} */ (table));
  return html("div", { class: "table", tabindex: 0 }, table);
}

/**
 * @param {Figure} figure
 * @param {Record<string, string>} titles the axes'
 * @returns {string}
 */
function describe(figure, titles) {
  const places = Object.entries(figure.place).flatMap(([axis, place]) => (place === null ? [] : `${titles[axis]} ${show(place, "number")}`));
  const kind = figure.metric.style === "time" ? data.timeRange : "nine clusters in ten";
  const interval = range(figure) && ` (${kind}: ${range(figure)})`;
  const ratio = figure.ratio && ` Over ${data.reference}: ${figure.ratio}.`;
  return `${[figure.line.name, ...places].join(", ")}: ${figure.shown}${interval}.${ratio}`;
}

/**
 * @param {HTMLElement} part
 * @returns {void}
 */
function startExplorer(part) {
  /** @type {(selector: string) => HTMLElement} */
  const inner = (selector) => /** @type {HTMLElement} */ (part.querySelector(selector));
  const form = /** @type {HTMLFormElement} */ (inner("form"));
  const search = /** @type {HTMLInputElement} */ (html("input", { type: "search", name: "find", size: 34, placeholder: "btree nodes=1000" }));
  inner("#listing").before(html("label", {}, html("b", {}, "Find any figure by its id"), " ", search));
  part.hidden = false;
  const redraw = keepDrawn(part, () => {
    const { shown, metric, axis, titles, controls } = selection();
    form.replaceChildren(...controls);
    inner("#metric-about").textContent = `${metric.name}: ${metric.about}.`;
    inner("#readout").textContent = shown.length ? "Point at a marker, or tab to it, for its value, interval and ratio." : "Tick a backend.";
    /** @type {(figure: Figure) => void} */
    const point = (figure) => void (inner("#readout").textContent = describe(figure, titles));
    const width = Math.max(320, Math.min(900, inner("#plot").clientWidth));
    inner("#plot").replaceChildren(...(shown.length ? [plot(shown, axis, titles[axis], width, point)] : []));

    const query = choices().get("find") ?? "";
    if (search.value !== query) search.value = query;
    const words = query.split(" ").filter(Boolean);
    const matches = words.length ? figures.filter(({ id }) => words.every((word) => id.includes(word))) : shown;
    const note = `${matches.length} match${matches.length > MOST_MATCHES ? `; these are the first ${MOST_MATCHES}` : ""}.`;
    inner("#listing").replaceChildren(html("p", { class: "quiet" }, words.length ? note : ""), listing(matches.slice(0, MOST_MATCHES)));
  });
  form.addEventListener("change", (event) => {
    const { name } = /** @type {HTMLInputElement} */ (event.target);
    const values = new FormData(form).getAll(name).map(String);
    remember({ metric: [selection().metric.name], [name]: values.length ? values : [""] });
    redraw();
  });
  search.addEventListener("input", () => {
    remember({ find: search.value ? [search.value] : [] });
    redraw();
  });
  addEventListener("resize", redraw);
  if (choices().has("metric") || choices().has("find")) part.closest("section")?.scrollIntoView();
}

const explorer = document.getElementById("explorer");
if (explorer) startExplorer(explorer);
