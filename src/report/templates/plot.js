
// The explorer's chart. Its ticks and their labels come from the report's own axes.

/** The least room between two labels, in pixels. */
const ROOM = { x: 46, y: 26 };

/**
 * From values to pixels.
 * @type {(low: number, high: number, logarithmic: boolean, from: number, to: number) => (value: number) => number}
 */
function scale(low, high, logarithmic, from, to) {
  const stretch = logarithmic ? Math.log : Number;
  /** @type {(value: number) => number} */
  const share = (value) => (stretch(Math.min(high, Math.max(low, value))) - stretch(low)) / (stretch(high) - stretch(low));
  return (value) => from + (to - from) * (low < high ? share(value) : 0.5);
}

/**
 * Those of the ticks that have room, the earlier ones first.
 * @type {(ticks: Tick[], pixel: (value: number) => number, room: number) => Tick[]}
 */
function withRoom(ticks, pixel, room) {
  /** @type {Tick[]} */
  const kept = [];
  for (const tick of ticks) {
    if (kept.every((other) => Math.abs(pixel(other.value) - pixel(tick.value)) >= room)) kept.push(tick);
  }
  return kept;
}

/**
 * Draws a line for each backend. One that has no place on the axis, as `jump` has none on replicas, is level.
 * @param {Figure[]} shown
 * @param {Sheet} sheet their metric's
 * @param {{name: Place, title: string}} axis
 * @param {number} width
 * @param {(figure: Figure) => void} point called for the figure under the pointer or the focus
 * @returns {SVGElement}
 */
function plot(shown, sheet, axis, width, point) {
  const [left, right, top, bottom, height] = [64, width - 8, 12, 298, 340];
  const places = distinct(shown.flatMap((figure) => figure[axis.name] ?? [])).sort((a, b) => a - b);
  const x = scale(places[0] ?? 1, places.at(-1) ?? 1, !places.includes(0), left + 12, right - 28);
  const values = shown.map((figure) => figure.value);
  const logarithmic = sheet.logarithmic && Math.min(...values) > 0;
  const rungs = sheet.ticks.map((tick) => tick.value);
  const low = logarithmic ? Math.max(...rungs.filter((rung) => rung <= Math.min(...values))) || Math.min(...values) : 0;
  const high = Math.min(...rungs.filter((rung) => rung > low && rung >= Math.max(...values)));
  const y = scale(low, high, logarithmic, bottom, top);

  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, width, role: "group", "aria-label": "Chart of the table below" });
  /** @type {(text: string, at: number, level: number, anchor: string) => void} */
  const write = (text, at, level, anchor) => chart.append(svg("text", { x: at, y: level + 4, "text-anchor": anchor }, text));
  /** @type {(d: string, stroke: string, thickness: number) => void} */
  const trace = (d, stroke, thickness) => chart.append(svg("path", { d, stroke, "stroke-width": thickness, fill: "none" }));
  for (const tick of withRoom(sheet.ticks.filter(({ value }) => low <= value && value <= high), y, ROOM.y)) {
    trace(`M${left} ${y(tick.value)}H${right}`, "var(--grid)", 1);
    write(tick.label, left - 6, y(tick.value), "end");
  }
  for (const tick of withRoom(places.map((value) => ({ value, label: count(value) })), x, ROOM.x)) {
    trace(`M${x(tick.value)} ${top}V${bottom}`, "var(--grid)", 1);
    write(tick.label, x(tick.value), bottom + 12, "middle");
  }
  write(axis.title, (left + right) / 2, height - 10, "middle");

  for (const line of distinct(shown.map((figure) => figure.line)).map(lineNamed)) {
    const own = shown.filter((figure) => figure.line === line.name).sort((a, b) => (a[axis.name] ?? 0) - (b[axis.name] ?? 0));
    const isLevel = own[0][axis.name] === undefined;
    /** @type {(figure: Figure) => number} */
    const across = (figure) => (isLevel ? (left + right) / 2 : x(figure[axis.name] ?? 0));
    const path = own.map((figure) => `${across(figure)} ${y(figure.value)}`).join("L");
    trace(isLevel ? `M${left} ${y(own[0].value)}H${right}` : `M${path}`, line.colour, 1.75);
    for (const figure of own) {
      trace(`M${across(figure)} ${y(figure.low)}V${y(figure.high)}`, line.colour, 1);
      const target = svg("circle", { cx: across(figure), cy: y(figure.value), r: 9, fill: "transparent" });
      const attributes = { tabindex: 0, role: "img", "data-id": figure.id, "aria-label": `${figure.id}: ${figure.shown}` };
      const spot = svg("g", attributes, target, marker(line, across(figure), y(figure.value)));
      ["pointerenter", "focusin"].forEach((event) => spot.addEventListener(event, () => point(figure)));
      chart.append(spot);
    }
  }
  return chart;
}
