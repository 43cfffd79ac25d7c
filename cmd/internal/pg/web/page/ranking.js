// Draws rows as bars. Each item keeps its element, and an update touches only what changed.

import { Blocks } from "./blocks.js";
import { changeOf } from "./changes.js";
import { byId, element, setText } from "./dom.js";
import { count, isExact, range, share as percent } from "./format.js";
import { literal, visible } from "./text.js";

const list = byId("ranking");
const blocks = new Blocks(list);
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
let views = new Map();

function createView(item) {
  const view = {
    pos: element("span", "pos"),
    mark: element("span", "mark"),
    bar: element("span", "bar"),
    own: element("span", "own"),
    range: element("span", "range"),
    count: element("span", "count"),
    bounds: element("span", "bounds"),
    share: element("span", "share"),
    extra: element("span", "extra"),
    nameLength: visible(item).length,
    shown: {},
  };
  view.node = element("div", "row",
    view.pos,
    element("span", "name", literal(item, "item"), view.mark),
    element("span", "track", view.bar, view.own, view.range),
    element("span", "amount", view.count, view.bounds),
    view.share,
    view.extra);
  view.node.role = "listitem";
  return view;
}

function extra(row, changes) {
  if (changes.has(row.item)) return changeOf(changes.get(row.item));
  if (row.residual != null) return ["residual", `${count(row.residual, isExact(row))} residual`];
  if (row.rate != null) return ["rate", `${count(row.rate, isExact(row))} /s`];
  return ["", ""];
}

// setters has, for each property of a row's look, the way to show it.
const setters = {
  pos: (view, text) => setText(view.pos, text),
  mark: (view, text) => setText(view.mark, text),
  count: (view, text) => setText(view.count, text),
  bounds: (view, text) => setText(view.bounds, text),
  share: (view, text) => setText(view.share, text),
  extra: (view, text) => setText(view.extra, text),
  extraClass: (view, name) => { view.extra.className = `extra ${name}`; },
  uncertain: (view, on) => view.node.classList.toggle("uncertain", on),
  heavy: (view, on) => view.node.classList.toggle("heavy", on),
  bar: (view, share) => { view.bar.style.transform = `scaleX(${share})`; },
  own: (view, share) => { view.own.style.transform = `scaleX(${share})`; },
  exact: (view, on) => { view.range.hidden = on; },
  low: (view, share) => { view.range.style.left = `${share * 100}%`; },
  high: (view, share) => { view.range.style.right = `${100 - share * 100}%`; },
  depth: (view, depth) => {
    view.node.dataset.depth = depth;
    view.node.style.setProperty("--depth", depth);
  },
};

function update(view, look) {
  for (const name in look) {
    if (look[name] === view.shown[name]) continue;
    setters[name](view, look[name]);
  }
  view.shown = look;
}

// onScreen gives the range of indexes that the reader can see, roughly.
function onScreen() {
  const { top, height } = list.getBoundingClientRect();
  const rowHeight = height / views.size;
  return [-top / rowHeight - 2, (innerHeight - top) / rowHeight + 2];
}

// The eye can follow a few long moves. More of them only cover each other and leave holes.
function isWorthSliding(moved) {
  const longMoves = moved.filter(([, rows]) => Math.abs(rows) > 3);
  return longMoves.length <= 3 && !reducedMotion.matches;
}

function slide(node, rows) {
  const distance = Math.max(-12, Math.min(12, rows));
  node.animate({ transform: [`translateY(${distance * 100}%)`, "none"] }, { duration: 400, easing: "ease-out", composite: "add" });
}

function lookOf(row, { isTree, changes, largest }) {
  const share = (value) => Math.max(0, Math.round((Number(value) / largest) * 2000) / 2000);
  const exact = isExact(row);
  const [extraClass, extraText] = extra(row, changes);
  return {
    pos: isTree ? "" : String(row.pos),
    mark: row.certain === false ? "not certain" : "",
    count: count(row.count, exact),
    bounds: exact ? "" : range(row),
    share: row.share == null ? "" : (exact ? "" : "≈ ") + percent(row.share),
    extra: extraText,
    extraClass,
    uncertain: row.certain === false,
    heavy: row.stands_out === true,
    bar: share(row.count),
    own: share(row.residual ?? 0),
    exact,
    low: exact ? 0 : share(row.low),
    high: exact ? 0 : share(row.high),
    ...(isTree && { depth: row.depth }),
  };
}

// Widths go in steps, so that the columns do not twitch as the digits change.
function fitColumns(ordered) {
  const widths = { name: 0, amount: 0, extra: 0 };
  for (const { nameLength, shown } of ordered) {
    widths.name = Math.max(widths.name, nameLength + (shown.depth ?? 0) * 2 + shown.mark.length);
    widths.amount = Math.max(widths.amount, shown.count.length, Math.min(shown.bounds.length * 0.75, 20));
    widths.extra = Math.max(widths.extra, shown.extra.length);
  }
  list.style.setProperty("--name", `${Math.max(24, Math.ceil(widths.name / 8) * 8)}ch`);
  list.style.setProperty("--amount", `${Math.ceil(widths.amount / 3) * 3 + 1}ch`);
  list.style.setProperty("--extra", `${Math.ceil(widths.extra / 6) * 5}ch`);
}

export function showRanking(rows, { isTree = false, changes = new Map() } = {}) {
  const [first, last] = onScreen();
  const largest = rows.reduce((most, row) => Math.max(most, Number(row.high ?? row.count)), 0) || 1;
  const context = { isTree, changes, largest };
  const isLong = rows.length > 100;
  const next = new Map();
  const moved = [];

  rows.forEach((row, index) => {
    // Two items can be written alike, such as the number 1 and the text "1".
    let key = row.item;
    while (next.has(key)) key += "\0";
    const view = views.get(key) ?? createView(row.item);
    const isNew = view.index === undefined;
    if (isNew) update(view, lookOf(row, context)); // wherever it is, since the columns must fit it
    const hasMoved = !isNew && view.index !== index;
    if (hasMoved && index >= first && index <= last) moved.push([view.node, view.index - index]);
    view.index = index;
    next.set(key, view);
  });

  views = next;
  list.classList.toggle("tree", isTree);
  list.classList.toggle("long", isLong);
  const ordered = [...views.values()];
  const drawRow = (index) => update(ordered[index], lookOf(rows[index], context));
  const drawnAtOnce = isLong ? [first, last] : [0, rows.length];
  blocks.show(ordered.map((view) => view.node), drawRow, ...drawnAtOnce);
  fitColumns(ordered);
  if (isWorthSliding(moved)) moved.forEach(([node, rows]) => slide(node, rows));

  const key = byId("ranking-key");
  key.hidden = rows.length === 0;
  key.classList.toggle("tree", isTree);
  key.querySelector(".key-residual").hidden = !isTree;
  key.querySelector(".key-heavy").hidden = !rows.some((row) => row.stands_out);
  key.querySelector(".key-range").hidden = rows.every(isExact);
  key.querySelector(".key-uncertain").hidden = !rows.some((row) => row.certain === false);
}
