
// The explorer's chart.

/**
 * A scale from values to pixels, with its ticks.
 * @param {number[]} values
 * @param {boolean} logarithmic or else it starts at 0
 * @param {number} from the pixel of the least value
 * @param {number} to
 * @returns {{pixel: (value: number) => number, ticks: number[]}}
 */
function scale(values, logarithmic, from, to) {
  const high = Math.max(...values) * (logarithmic ? 1.15 : 1.05) || 1;
  const low = logarithmic ? Math.min(...values) / 1.15 : 0;
  const stretch = logarithmic ? Math.log : Number;
  /** @type {(value: number) => number} */
  const pixel = (value) =>
    from + ((to - from) * (stretch(Math.min(high, Math.max(low, value))) - stretch(low))) / (stretch(high) - stretch(low));
  const power = 10 ** Math.floor(Math.log10(high - low));
  const step = [0.2, 0.5, 1, 2].map((digit) => digit * power).find((size) => (high - low) / size <= 7) ?? power;
  const even = [...Array(9).keys()].map((count) => (Math.ceil(low / step) + count) * step);
  const powers = [...Array(45).keys()].map((exponent) => 10 ** (exponent - 13));
  const round = [[1], [1, 3], [1, 2, 5]].map((digits) => powers.flatMap((each) => digits.map((digit) => digit * each)));
  const options = [...(logarithmic ? round : []), even].map((ticks) => ticks.filter((tick) => low <= tick && tick <= high));
  return { pixel, ticks: options.find((ticks) => ticks.length >= 3) ?? [] };
}

/**
 * Draws a line for each backend. One that has no place on the axis, as `jump` has none on replicas, is level.
 * @param {Figure[]} shown all of one metric
 * @param {string} axis
 * @param {string} title the axis's
 * @param {number} width
 * @param {(figure: Figure) => void} point called for the figure under the pointer or the focus
 * @returns {SVGElement}
 */
function plot(shown, axis, title, width, point) {
  const lines = [...new Set(shown.map((figure) => figure.line))];
  const { style } = shown[0].metric;
  const height = Math.max(340, 16 * lines.length + 60);
  const left = 58;
  const right = width - Math.min(0.36 * width, 30 + 7.2 * Math.max(...lines.map((line) => line.name.length)));
  const bottom = height - 42;
  const places = [...new Set(shown.flatMap((figure) => figure.place[axis] ?? []))].sort((a, b) => a - b);
  const x = scale(places.length ? places : [1], !places.includes(0), left, right).pixel;
  const values = shown.map((figure) => figure.value);
  const y = scale(values, shown[0].metric.logarithmic && Math.min(...values) > 0, bottom, 10);
  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, width, role: "group", "aria-label": "Chart of the table below" });
  /** @type {(text: string, at: number, level: number, anchor: string, colour?: string) => void} */
  const write = (text, at, level, anchor, colour = "#5A5A5A") =>
    chart.append(svg("text", { x: at, y: level + 4, "text-anchor": anchor, fill: colour }, text));
  /** @type {(d: string, stroke: string, thickness: number) => void} */
  const trace = (d, stroke, thickness) => chart.append(svg("path", { d, stroke, "stroke-width": thickness, fill: "none" }));

  for (const tick of y.ticks) {
    trace(`M${left} ${y.pixel(tick)}H${right}`, "#E6E6E6", 1);
    write(show(tick, style), left - 6, y.pixel(tick), "end");
  }
  let labelled = -Infinity;
  for (const place of places) {
    trace(`M${x(place)} 10V${bottom}`, "#E6E6E6", 1);
    if (x(place) - labelled < 46) continue;
    write(show(place, "number"), x(place), bottom + 12, "middle");
    labelled = x(place);
  }
  write(title, (left + right) / 2, height - 10, "middle");

  const ends = lines.map((line) => {
    const own = shown.filter((figure) => figure.line === line).sort((a, b) => (a.place[axis] ?? 0) - (b.place[axis] ?? 0));
    /** @type {(figure: Figure) => number} */
    const across = ({ place }) => (place[axis] === null ? (left + right) / 2 : x(place[axis]));
    const path = own.map((figure) => `${across(figure)} ${y.pixel(figure.value)}`).join("L");
    trace(own[0].place[axis] === null ? `M${left} ${y.pixel(own[0].value)}H${right}` : `M${path}`, line.colour, 1.75);
    for (const figure of own) {
      trace(`M${across(figure)} ${y.pixel(figure.low)}V${y.pixel(figure.high)}`, line.colour, 1);
      const target = svg("circle", { cx: across(figure), cy: y.pixel(figure.value), r: 9, fill: "transparent" });
      const attributes = { tabindex: 0, role: "img", "data-id": figure.id, "aria-label": `${figure.id}: ${figure.shown}` };
      const spot = svg("g", attributes, target, marker(line, across(figure), y.pixel(figure.value)));
      ["pointerenter", "focusin"].forEach((event) => spot.addEventListener(event, () => point(figure)));
      chart.append(spot);
    }
    const level = y.pixel(own[own.length - 1].value);
    return { line, level, label: level };
  });

  // Labels are pushed down until none overlaps, and then up until all fit.
  ends.sort((a, b) => a.level - b.level);
  ends.reduce((limit, end) => (end.label = Math.max(end.label, limit)) + 15, 10);
  ends.reduceRight((limit, end) => (end.label = Math.min(end.label, limit)) - 15, bottom);
  const mostCharacters = Math.floor((width - right - 26) / 7.2);
  for (const { line, level, label } of ends) {
    trace(`M${right} ${level}L${right + 16} ${label}`, line.colour, 0.5);
    chart.append(marker(line, right + 16, label));
    const name = line.name.length > mostCharacters ? `${line.name.slice(0, mostCharacters - 1)}…` : line.name;
    write(name, right + 25, label, "start", "#111111");
  }
  return chart;
}
