// @ts-check
"use strict";

/**
 * Works a run's report as a reader would, and notes what it shows. The test checks that against results.json.
 * @param {HTMLIFrameElement} frame
 * @returns {object | null} null if the page has no chooser
 */
function drive(frame) {
  const page = /** @type {Document} */ (frame.contentDocument);
  if (!page.getElementById("chooser")) return null;
  /** @type {(selector: string) => any[]} */
  const all = (selector) => [...page.querySelectorAll(selector)];
  /** @type {(selector: string) => string} */
  const text = (selector) => all(selector)[0].textContent;
  /** @type {(selector: string) => string[]} */
  const ids = (selector) => all(`${selector} [data-id]`).map((element) => element.dataset.id);
  /** @type {(selector: string, value: string) => void} */
  const choose = (selector, value) => {
    const menu = all(selector)[0];
    menu.value = value;
    menu.dispatchEvent(new Event("change", { bubbles: true }));
  };
  const visibleCharts = () => all(".tabs figure").filter((chart) => chart.offsetWidth > 0).map((chart) => chart.id);
  const chooser = () => ({
    recommendation: text("#recommendation p"),
    rows: all("#chooser tbody tr").map((row) => ({
      backend: row.dataset.backend,
      cells: [...row.querySelectorAll("td[data-id]")].map((cell) => ({
        id: cell.dataset.id,
        value: cell.querySelector("b").textContent,
        ratio: cell.querySelector("small").textContent,
      })),
    })),
  });

  const seen = /** @type {Record<string, unknown>} */ ({ opened: { chooser: chooser(), plotted: ids("#plot"), charts: visibleCharts() } });
  all('.tabs [value="replicas"]')[0]?.click();
  seen.charts = visibleCharts();
  choose('[name="size"]', "10x160");
  all('[name="need"][value="weights"]')[0].click();
  seen.weighted = chooser();
  all('[name="sort"][value="memory"]')[0]?.click();
  seen.byMemory = chooser();

  // Every setting of every menu, with every backend ticked.
  const reached = new Set();
  /** @type {(depth: number) => void} */
  const tryEach = (depth) => {
    const menu = all("#explorer select")[depth];
    if (menu) {
      for (const { value } of [...menu.options]) {
        choose(`#explorer [name="${menu.name}"]`, value);
        tryEach(depth + 1);
      }
      return;
    }
    const boxes = all('#explorer [name="backend"]');
    boxes.forEach((box) => (box.checked = true));
    boxes[0].dispatchEvent(new Event("change", { bubbles: true }));
    ids("#plot").forEach((id) => reached.add(id));
  };
  tryEach(0);
  seen.reached = [...reached];

  if (all('[name="metric"] [value="grow"]').length) choose('[name="metric"]', "grow");
  all('[name="backend"][value="btree"]')[0]?.click();
  seen.plotted = ids("#plot");
  const point = all("#plot [data-id]").pop();
  point.dispatchEvent(new Event("focusin"));
  seen.readout = { id: point.dataset.id, text: text("#readout") };
  seen.fragment = page.location.hash;
  return seen;
}
