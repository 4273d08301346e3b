
// The rule and its words, as in src/advice/rule.rs and words.rs. A browser test holds this file to `ringbench choose`.
// Whatever does not depend on the question was worked out with the page, and comes in each offer.

/**
 * @typedef {{value: number, shown: string, range: string}} Quantity
 * @typedef {{standing: string, reason: string}} Objection
 * @typedef {{backend: string, label: string, options: string[], peak: Quantity | null, memory: Quantity | null,
 *   lookups: Record<string, Quantity>, changes: Record<string, Quantity>, unmet: Record<string, Objection>,
 *   untimed: Objection, uneven: Objection, caution: string | null, remarks: Record<string, string>, code: string | null}} Offer
 * @typedef {{nodes: number, peak: number, needs: string[], lookups_per_change: number, lookups: string, changes: string,
 *   backends: string[]}} Question
 * @typedef {{offer: Offer, peak: Quantity, lookup: Quantity, change: Quantity, memory: Quantity | null, cost: number,
 *   isTied: boolean}} Pick
 * @typedef {{question: Question, ranked: Pick[], ruledOut: ({backend: string} & Objection)[]}} Advice
 */

const FAILS = "does-not-qualify";

/** @type {(offer: Offer, question: Question) => Objection[]} */
function objections(offer, question) {
  const isTimed = offer.lookups[question.lookups] && offer.changes[question.changes];
  const isEven = offer.peak && offer.peak.value <= question.peak;
  const unmet = question.needs.flatMap((need) => offer.unmet[need] ?? []);
  return [...(isTimed ? [] : [offer.untimed]), ...unmet, ...(isEven ? [] : [offer.uneven])];
}

/** @type {(question: Question) => Advice} */
function advise(question) {
  /** @type {Offer[][]} */
  const backends = data.chooser.shelves.find((/** @type {{nodes: number}} */ shelf) => shelf.nodes === question.nodes).backends;
  /** @type {Advice} */
  const { ranked, ruledOut } = { question, ranked: [], ruledOut: [] };
  for (const offers of backends) {
    const { backend } = offers[0];
    if (question.backends.length && !question.backends.includes(backend)) continue;
    const offer = offers.find((each) => objections(each, question).length === 0);
    if (offer?.peak) {
      const [lookup, change] = [offer.lookups[question.lookups], offer.changes[question.changes]];
      const cost = change.value + question.lookups_per_change * lookup.value;
      ranked.push({ offer, peak: offer.peak, lookup, change, memory: offer.memory, cost, isTied: false });
    } else {
      const all = objections(offers[offers.length - 1], question);
      const failures = all.filter(({ standing }) => standing === FAILS).map(({ reason }) => reason);
      ruledOut.push({ backend, ...(failures.length ? { standing: FAILS, reason: failures.join("; ") } : all[0]) });
    }
  }
  ranked.sort((a, b) => a.cost - b.cost);
  ranked.forEach((pick) => (pick.isTied = pick.cost <= data.chooser.tie * ranked[0].cost));
  const winner = leastBy(ranked.filter((pick) => pick.isTied), (pick) => pick.memory?.value ?? Infinity);
  return { question, ranked: winner ? [winner, ...ranked.filter((pick) => pick !== winner)] : [], ruledOut };
}

/**
 * The first of the least.
 * @type {<T>(items: T[], size: (item: T) => number) => T | undefined}
 */
function leastBy(items, size) {
  return items.length ? items.reduce((least, item) => (size(item) < size(least) ? item : least)) : undefined;
}

/** @type {(count: number) => string} */
const count = (count) => Math.round(count).toLocaleString("en");

/** @type {(amount: number, noun: string) => string} */
const counted = (amount, noun) => `${count(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** @type {(items: string[]) => string} */
const allOf = (items) => (items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join(""));

/**
 * About three significant digits, as in src/support/text.rs.
 * @type {(value: number) => string}
 */
function number(value) {
  if (value < 1e-12 || value >= 999.5) return count(value);
  return value.toFixed(Math.max(0, 2 - Math.floor(Math.log10(value * 1.0005))));
}

/** @type {(nanoseconds: number) => string} */
function time(nanoseconds) {
  const units = ["ns", "µs", "ms", "s"];
  let value = nanoseconds;
  while (value >= 999.5 && units.length > 1) {
    value /= 1000;
    units.shift();
  }
  return `${number(value)} ${units[0]}`;
}

/** @type {(winner: Pick, others: Pick[]) => string[]} */
function losses(winner, others) {
  /** @type {{name: string, title: string}[]} */
  const needs = data.chooser.needs;
  const found = needs.filter(({ name }) => winner.offer.unmet[name]?.standing === FAILS).map(({ title }) => title);
  const { peakLoss, tie } = data.chooser;
  /** @type {[string, "peak" | "lookup" | "change" | "memory", number][]} */
  const measures = [["balance", "peak", peakLoss], ["lookup time", "lookup", tie], ["change time", "change", tie], ["memory", "memory", tie]];
  for (const [name, field, margin] of measures) {
    const rival = leastBy(others, (pick) => pick[field]?.value ?? Infinity);
    const [own, best] = [winner[field], rival?.[field]];
    if (own && best && own.value > margin * best.value) found.push(`${name} (${own.shown}, against ${best.shown} for ${rival.offer.backend})`);
  }
  return found;
}

/** @type {(winner: Pick, others: Pick[]) => string} */
function rivals(winner, others) {
  const tied = others.filter((pick) => pick.isTied).map((pick) => pick.offer.label);
  if (!others.length) return "No other backend that was measured qualifies.";
  if (tied.length) return `It ties on cost with ${allOf(tied)}, and the least memory wins a tie.`;
  return `The runner-up is ${others[0].offer.label}, at ${number(others[0].cost / winner.cost)}× the cost.`;
}

/** @type {(advice: Advice) => string[]} */
function sentences({ question, ranked: [winner, ...others], ruledOut }) {
  const unknown = ruledOut.filter(({ standing }) => standing !== FAILS).length;
  const caveat = unknown ? [`The run lacks figures for ${counted(unknown, "backend")} that might qualify.`] : [];
  if (!winner) return ["No backend is known to qualify.", ...caveat];
  const lost = losses(winner, others);
  return [
    `Use ${winner.offer.label}.`,
    `Its busiest node gets ${winner.peak.shown} its share of the keys. A lookup takes ${winner.lookup.shown} and a change ` +
      `${winner.change.shown}, so one change and ${counted(question.lookups_per_change, "lookup")} cost ${time(winner.cost)}.` +
      (winner.memory ? ` It holds ${winner.memory.shown}.` : ""),
    rivals(winner, others),
    ...(lost.length ? [`You give up ${allOf(lost)}.`] : []),
    ...(winner.offer.caution ? [winner.offer.caution] : []),
    ...question.needs.flatMap((need) => winner.offer.remarks[need] ?? []),
    ...caveat,
  ];
}
