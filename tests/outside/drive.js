// @ts-check
"use strict";

// Ways to work a run's report as a reader would. Each notes what the page shows, and a test in Rust judges that.

/** @param {HTMLIFrameElement} frame */
function handsOn(frame) {
  const page = /** @type {Document} */ (frame.contentDocument);
  /** @type {(selector: string) => any[]} */
  const all = (selector) => [...page.querySelectorAll(selector)];
  /** @type {(selector: string) => string[]} */
  const texts = (selector) => all(selector).map((element) => element.textContent);
  /** @type {(selector: string) => string[]} */
  const ids = (selector) => all(`${selector} [data-id]`).map((element) => element.dataset.id);
  /** @type {(name: string, value: string) => void} */
  const choose = (name, value) => {
    const menu = all(`select[name="${name}"]`)[0];
    menu.value = value;
    menu.dispatchEvent(new Event("change", { bubbles: true }));
  };
  /** @type {(name: string, value: string) => void} */
  const click = (name, value) => all(`input[name="${name}"][value="${value}"]`)[0].click();
  const charts = () => all(".switched figure").filter((chart) => chart.offsetWidth > 0).map((chart) => chart.id);
  const advice = () => ({
    command: texts("#basis code")[0],
    sentences: texts("#advice p"),
    code: texts("#code")[0],
    best: all("#best tbody tr").map((row) => [...row.cells].map((cell) => cell.textContent)),
    ranked: all("#chooser tr[data-backend]").map((row) => row.dataset.backend),
    reasons: all("#rest dl div").map((term) => [...term.children].map((part) => part.textContent)),
  });
  return { page, all, texts, ids, choose, click, charts, advice };
}

/** @type {Record<string, (frame: HTMLIFrameElement) => object>} */
const DRIVERS = {
  /** What a page shows before anything is touched, and then with each switch of the overview turned. */
  opening(frame) {
    const { advice, charts, click, ids } = handsOn(frame);
    const opened = { advice: advice(), charts: charts(), plotted: ids("#plot") };
    click("against", "replicas");
    return { ...opened, againstReplicas: charts() };
  },

  /** Turns every control of the chooser, one after another. */
  chooser(frame) {
    const { page, all, choose, click, advice } = handsOn(frame);
    const states = [advice()];
    for (const need of ["weights", "copies", "copies", "weights", "little-movement", "agreement", "remove-any", "agreement"]) {
      click("need", need);
      states.push(advice());
    }
    const focusKept = [];
    for (const { name, options } of all("#chooser select")) {
      const values = [...options].map((option) => option.value);
      for (const value of [values.at(-1), values[0], values[values.length >> 1]]) {
        all(`select[name="${name}"]`)[0].focus();
        choose(name, value);
        focusKept.push(page.activeElement?.getAttribute("name") === name);
        states.push(advice());
      }
    }
    const cell = all("#best [data-range]")[0];
    const tip = () => getComputedStyle(cell, "::after").content;
    const tipBefore = tip();
    cell.focus();
    return { states, focusKept, tips: [tipBefore, tip()], range: cell.dataset.range, fragment: page.location.hash };
  },

  /** Asks the page's rule every question in ANSWERS, which `ringbench choose --all` wrote. */
  rule(frame) {
    // @ts-ignore: ANSWERS is loaded beside this file, and advise is the page's.
    const [answers, advise] = [ANSWERS, frame.contentWindow.advise];
    const differs = (/** @type {any} */ { question, backend, options, tied_with }) => {
      const [winner, ...others] = advise(question).ranked;
      const tied = others.filter((/** @type {any} */ pick) => pick.isTied).map((/** @type {any} */ pick) => pick.offer.backend);
      return JSON.stringify([winner?.offer.backend, winner?.offer.options ?? [], tied]) !== JSON.stringify([backend, options, tied_with]);
    };
    return { asked: answers.length, differing: answers.filter(differs).slice(0, 5) };
  },

  /** Tries every setting of every menu of the explorer, with every backend ticked. */
  explorer(frame) {
    const { page, all, texts, ids, choose, click, charts } = handsOn(frame);
    const reached = new Set();
    const misplaced = new Set();
    /** @type {(depth: number) => void} */
    const tryEach = (depth) => {
      const menu = all("#explorer select")[depth];
      if (menu) {
        for (const { value } of [...menu.options]) {
          choose(menu.name, value);
          tryEach(depth + 1);
        }
        return;
      }
      const boxes = all('#explorer [name="backend"]');
      boxes.forEach((box) => (box.checked = true));
      boxes[0].dispatchEvent(new Event("change", { bubbles: true }));
      ids("#plot").forEach((id) => reached.add(id));
      if (/NaN|Infinity|undefined/.test(all("#plot")[0].innerHTML)) misplaced.add(page.location.hash);
    };
    tryEach(0);

    // The last of those choices would otherwise carry over to the next metric.
    page.defaultView?.history.replaceState(null, "", "#");
    choose("metric", "change-in-place");
    click("backend", "btree");
    click("caches", "busy");
    const point = all("#plot [data-id]").pop();
    point.dispatchEvent(new Event("focusin"));
    const readout = { id: point.dataset.id, text: texts("#readout")[0] };
    return { reached: [...reached], misplaced: [...misplaced], readout, plotted: ids("#plot"), charts: charts(), fragment: page.location.hash };
  },
};
