// Draws the top items over time, and lets the reader drag out a span.

import { byId, element, setChildren, svgElement } from "./dom.js";
import { compact, count, dayFormat, minuteFormat, moment, secondFormat } from "./format.js";
import { literal } from "./text.js";

const svg = byId("history");
const tip = byId("history-tip");
const margin = { top: 10, right: 8, bottom: 24, left: 44 };
const day = 86400;
const tickSeconds = [1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, day, 2 * day, 7 * day, 14 * day, 30 * day, 91 * day, 365 * day];

const plot = svgElement("g", {});
const band = svgElement("rect", { class: "band", y: margin.top });
const cursor = svgElement("rect", { class: "cursor", y: margin.top });
svg.append(band, cursor, plot);

let data = null;
let scale = null;
let selection = null;
let dragStart = null;
let colors = new Map();

// An item keeps its colour while it stays in the chart, whatever its rank.
function assignColors(series) {
  colors = new Map([...colors].filter(([item]) => series.some((line) => line.item === item)));
  for (const { item } of series) {
    if (colors.has(item)) continue;
    const used = new Set(colors.values());
    let color = 0;
    while (used.has(color)) color++;
    colors.set(item, color);
  }
}

const swatch = (item) => element("span", `swatch series-${colors.get(item)}`);

function measure() {
  const { width, height } = svg.getBoundingClientRect();
  if (!data?.times.length || width === 0) return null;
  const step = data.step_seconds * 1000;
  const start = Date.parse(data.times[0]);
  const end = start + step * data.times.length;
  const largest = Math.max(1, ...data.series.flatMap((line) => line.counts.map(Number)));
  const power = 10 ** Math.floor(Math.log10(largest / 4));
  const gridStep = Math.max(1, [1, 2, 5, 10].map((n) => n * power).find((size) => size * 5 >= largest));
  const top = Math.ceil(largest / gridStep) * gridStep;
  const innerWidth = width - margin.left - margin.right;
  const innerHeight = height - margin.top - margin.bottom;
  return {
    width, height, innerWidth, innerHeight, step, start, end, top, gridStep,
    x: (time) => margin.left + ((time - start) / (end - start)) * innerWidth,
    y: (value) => margin.top + (1 - Number(value) / top) * innerHeight,
  };
}

function axes() {
  const nodes = [];
  for (let value = 0; value <= scale.top; value += scale.gridStep) {
    const y = Math.round(scale.y(value)) + 0.5;
    nodes.push(svgElement("line", { class: "grid", x1: margin.left, x2: scale.width - margin.right, y1: y, y2: y }));
    nodes.push(svgElement("text", { x: margin.left - 8, y: y + 4, "text-anchor": "end" }, compact(value)));
  }
  const least = (scale.end - scale.start) / 1000 / (scale.innerWidth / 80);
  const seconds = tickSeconds.find((size) => size >= least) ?? Math.ceil(least / day) * day;
  const every = seconds * 1000;
  const zone = new Date(scale.start).getTimezoneOffset() * 60_000;
  for (let time = Math.ceil((scale.start - zone) / every) * every + zone; time <= scale.end; time += every) {
    if (scale.x(time) > scale.width - 26) break;
    const isMidnight = (time - zone) % (day * 1000) === 0;
    const clock = seconds < 60 ? secondFormat : minuteFormat;
    const label = (isMidnight ? dayFormat : clock).format(time);
    nodes.push(svgElement("text", { x: scale.x(time), y: scale.height - 6, "text-anchor": "middle" }, label));
  }
  return nodes;
}

const isFinished = (index) => scale.start + (index + 1) * scale.step <= Date.parse(data.as_of);

// A step that does not list the item is a gap in its line, since the count is not known to be zero.
// A point with a gap on both sides is a dot. That of an unfinished step is a ring, which no line falls to.
function line({ item, counts }) {
  const strokes = [];
  const dots = [];
  const rings = [];
  counts.forEach((value, i) => {
    if (value === null) return;
    if (!isFinished(i)) {
      rings.push(svgElement("circle", { class: "unfinished", cx: scale.x(scale.start + (i + 0.5) * scale.step), cy: scale.y(value), r: 3.5 }));
      return;
    }
    const point = `${scale.x(scale.start + (i + 0.5) * scale.step).toFixed(1)} ${scale.y(value).toFixed(1)}`;
    if (counts[i - 1] != null) strokes.push(`L${point}`);
    else if (counts[i + 1] != null && isFinished(i + 1)) strokes.push(`M${point}`);
    else dots.push(`M${point}h0`);
  });
  return svgElement("g", { class: `series-${colors.get(item)}` },
    svgElement("path", { class: "line", d: strokes.join("") }),
    svgElement("path", { class: "dots", d: dots.join("") }), ...rings);
}

function cover(rect, span) {
  const isShown = scale && span;
  const x = (time) => scale.x(Math.max(scale.start, Math.min(scale.end, time)));
  rect.setAttribute("x", isShown ? x(span[0]) : 0);
  rect.setAttribute("width", isShown ? Math.max(0, x(span[1]) - x(span[0])) : 0);
  rect.setAttribute("height", isShown ? scale.innerHeight : 0);
}

function draw() {
  scale = measure();
  plot.replaceChildren(...(scale ? [...axes(), ...data.series.map(line).reverse()] : []));
  if (dragStart === null) cover(band, selection);
}

// stepAt gives the start of the step under the pointer.
function stepAt(event) {
  const share = (event.clientX - svg.getBoundingClientRect().left - margin.left) / scale.innerWidth;
  const index = Math.max(0, Math.min(data.times.length - 1, Math.floor(share * data.times.length)));
  return scale.start + index * scale.step;
}

const dragged = (time) => [Math.min(dragStart, time), Math.max(dragStart, time) + scale.step];

function showTip(time) {
  const index = Math.round((time - scale.start) / scale.step);
  const listed = data.series.filter(({ counts }) => counts[index] !== null);
  listed.sort((a, b) => Number(b.counts[index]) - Number(a.counts[index]));
  tip.replaceChildren(element("strong", "", moment(time) + (isFinished(index) ? "" : ", so far")),
    ...listed.map(({ item, counts }) => element("div", "", swatch(item), literal(item), element("span", "", count(counts[index], false)))));
  tip.classList.toggle("left", scale.x(time) > scale.width / 2);
  tip.hidden = false;
  cover(cursor, [time, time + scale.step]);
}

function hideTip() {
  tip.hidden = true;
  cover(cursor, null);
}

export function onSpanDragged(listener) {
  svg.addEventListener("pointerdown", (event) => {
    if (!scale || event.button !== 0) return;
    dragStart = stepAt(event);
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!scale) return;
    if (dragStart === null) return showTip(stepAt(event));
    hideTip();
    cover(band, dragged(stepAt(event)));
  });
  svg.addEventListener("pointerup", (event) => {
    if (scale && dragStart !== null) listener(...dragged(stepAt(event)));
    dragStart = null;
  });
  svg.addEventListener("pointercancel", () => {
    dragStart = null;
    cover(band, selection);
  });
  svg.addEventListener("pointerleave", hideTip);
}

new ResizeObserver(draw).observe(svg.parentElement);

export function showChart(history) {
  data = history;
  const series = history?.series ?? [];
  assignColors(series);
  setChildren(byId("legend"), [...colors], () => [...colors.keys()].map((item) => element("li", "", swatch(item), literal(item))));
  draw();
}

// span is two times in milliseconds, or null.
export function showSelection(span) {
  selection = span;
  if (dragStart === null) cover(band, selection);
}
