
// "Which should I use?": the controls, and the advice that advice.js gives for them.

/** @typedef {{name: string, title: string, about?: string, notes?: Record<string, string[]>}} Named */

/**
 * The question in the URL. Whatever it leaves out, or gives wrongly, is as usual.
 * @returns {Question}
 */
function askedQuestion() {
  const { usual, shelves, peaks, rates, needs, lookups, changes, core } = data.chooser;
  /** @type {<T>(name: string, options: T[], otherwise: T) => T} */
  const chosen = (name, options, otherwise) => options.find((option) => String(option) === choices().get(name)) ?? otherwise;
  /** @type {(all: Named[]) => string[]} */
  const names = (all) => all.map(({ name }) => name);
  return {
    nodes: chosen("size", shelves.map((/** @type {{nodes: number}} */ shelf) => shelf.nodes), usual.nodes),
    peak: chosen("peak", peaks, usual.peak),
    needs: choices().has("need") ? names(needs).filter((need) => choices().getAll("need").includes(need)) : usual.needs,
    lookups_per_change: chosen("rate", rates, usual.lookups_per_change),
    lookups: chosen("lookups", names(lookups), usual.lookups),
    changes: chosen("changes", names(changes), usual.changes),
    backends: choices().get("among") === "core" ? core : [],
  };
}

/** @type {(question: Question) => HTMLElement[]} */
function questionControls(question) {
  const { shelves, peaks, rates, needs, lookups, changes, core } = data.chooser;
  /** @type {(label: string, name: string, values: number[], show: (value: number) => string, chosen: number) => HTMLElement} */
  const numbers = (label, name, values, show, chosen) => menu(label, name, values.map((value) => [String(value), show(value)]), String(chosen));
  /** @type {(all: Named[]) => [string, string][]} */
  const options = (all) => all.map(({ name, title }) => [name, title]);
  const boxes = needs.map((/** @type {Named} */ { name, title, about }) =>
    fill(tickBox("need", name, question.needs.includes(name), title), { title: about }, []));
  /** @type {[string, string][]} */
  const scopes = [["all", "all backends"], ["core", "the core backends"]];
  return [
    numbers("Nodes", "size", shelves.map((/** @type {{nodes: number}} */ shelf) => shelf.nodes), count, question.nodes),
    numbers("Peak load at most", "peak", peaks, (peak) => `${number(peak)}×`, question.peak),
    numbers("Lookups for each change", "rate", rates, count, question.lookups_per_change),
    menu("Lookups come", "lookups", options(lookups), question.lookups),
    menu("Changes are made", "changes", options(changes), question.changes),
    ...(core.length ? [menu("Choose among", "among", scopes, question.backends.length ? "core" : "all")] : []),
    html("fieldset", { class: "wide" }, html("legend", {}, "I need"), ...boxes),
  ];
}

/**
 * The command that asks the same.
 * @type {(question: Question) => string}
 */
function command(question) {
  /** @type {Question} */
  const usual = data.chooser.usual;
  /** @type {(flag: string, value: string | number, otherwise: string | number) => string[]} */
  const option = (flag, value, otherwise) => (value === otherwise ? [] : [`${flag} ${value}`]);
  return [
    `ringbench choose results.json --nodes ${question.nodes}`,
    ...option("--peak", question.peak, usual.peak),
    ...option("--lookups-per-change", question.lookups_per_change, usual.lookups_per_change),
    ...option("--lookups", question.lookups, usual.lookups),
    ...(question.changes === usual.changes ? [] : ["--snapshots"]),
    ...option("--need", question.needs.filter((need) => !usual.needs.includes(need)).join(), ""),
    ...option("--without", usual.needs.filter((need) => !question.needs.includes(need)).join(), ""),
    ...option("--backends", question.backends.join(), ""),
  ].join(" ");
}

/**
 * One number. Its range, if it has one, shows on hover or focus.
 * @type {(quantity: Quantity | null) => HTMLElement}
 */
function quantityCell(quantity) {
  const range = quantity?.range || undefined;
  return html("td", { "data-v": quantity?.value, "data-range": range, tabindex: range && 0 }, quantity?.shown ?? "");
}

/** @type {(picks: Pick[], advice: Advice) => HTMLElement[]} */
function picksTable(picks, { ranked }) {
  const isTie = ranked.filter((pick) => pick.isTied).length > 1;
  const heads = ["backend", "peak", "lookup", "change", "memory", "cost"];
  const rows = picks.map((pick) => {
    const { backend, label } = pick.offer;
    const setting = html("small", {}, label.slice(backend.length));
    const tie = isTie && pick.isTied ? [" ", html("span", { class: "badge" }, "tie")] : [];
    const cost = quantityCell({ value: pick.cost, shown: time(pick.cost), range: "" });
    const cells = [pick.peak, pick.lookup, pick.change, pick.memory].map(quantityCell);
    const name = html("th", { scope: "row" }, key(lineNamed(backend)), backend, ...tie, setting);
    return html("tr", { "data-backend": backend }, name, ...cells, cost);
  });
  const head = html("tr", {}, ...heads.map((title, column) => html("th", { scope: "col", class: column > 0 && "figures" }, title)));
  return picks.length ? [html("div", { class: "table" }, html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows)))] : [];
}

/** @type {(advice: Advice) => HTMLElement[]} */
function reasons({ ruledOut }) {
  return data.chooser.standings.flatMap((/** @type {Named} */ { name, title }) => {
    const own = ruledOut.filter(({ standing }) => standing === name);
    const terms = distinct(own.map(({ reason }) => reason)).map((reason) => {
      const backends = own.filter((each) => each.reason === reason).map(({ backend }) => backend);
      return html("div", {}, html("dt", {}, backends.join(", ")), " ", html("dd", {}, reason));
    });
    return terms.length ? [html("h4", {}, title), html("dl", {}, ...terms)] : [];
  });
}

/** @type {(part: HTMLElement) => void} */
function startChooser(part) {
  /** @type {(selector: string) => HTMLElement} */
  const inner = (selector) => /** @type {HTMLElement} */ (part.querySelector(selector));
  const form = /** @type {HTMLFormElement} */ (inner("form"));
  const redraw = keepDrawn(part, () => {
    const question = askedQuestion();
    const advice = advise(question);
    const code = advice.ranked[0]?.offer.code;
    const rest = advice.ranked.slice(data.chooser.best);
    const notes = data.chooser.lookups.find((/** @type {Named} */ { name }) => name === question.lookups).notes[question.changes];
    form.replaceChildren(...questionControls(question));
    inner("#advice").replaceChildren(...sentences(advice).map((sentence) => html("p", {}, sentence)));
    inner("#code").textContent = code ?? "";
    inner("#code").hidden = !code;
    inner("#best").replaceChildren(...picksTable(advice.ranked.slice(0, data.chooser.best), advice));
    inner("#rest").replaceChildren(...picksTable(rest, advice), ...reasons(advice));
    inner("details").hidden = !rest.length && !advice.ruledOut.length;
    inner("#basis").replaceChildren(...notes.map((/** @type {string} */ note) => `${note} `), "In a terminal: ", html("code", {}, command(question)));
  });
  form.hidden = false;
  form.addEventListener("change", (event) => {
    rememberControl(form, event);
    redraw();
  });
}

const chooser = document.getElementById("chooser");
if (chooser) startChooser(chooser);
