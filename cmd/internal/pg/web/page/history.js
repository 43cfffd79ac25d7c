// The history panel: keeps the chart current, and offers the ways to choose a span.

import { Poll, reason } from "./api.js";
import { onSpanDragged, showChart, showSelection } from "./chart.js";
import { byId, element, setChildren, setText } from "./dom.js";
import { duration, parseTime, timestamp } from "./format.js";
import { isDistinct } from "./meaning.js";
import { currentRoute, go, link, noSpan } from "./route.js";
import { visible } from "./text.js";

const presetSeconds = [60, 300, 900, 3600, 6 * 3600, 86400, 7 * 86400, 30 * 86400];
const ends = ["from", "to"].map((end) => ({ date: byId(`span-${end}`), clock: byId(`span-${end}-time`) }));
let inputsShow = null;
let isOfMembers = false;

function parameters() {
  const { name, group } = currentRoute();
  return { summary: name, group, items: 8 };
}

function show(history) {
  const repeatsMembers = isOfMembers && history.step_seconds > history.bucket_seconds;
  const caveat = repeatsMembers ? `, in which a member counts once for each ${duration(history.bucket_seconds)}` : "";
  const note = history.series.length > 0 ? `Count per ${duration(history.step_seconds)}${caveat}; a ring is still filling. Drag to rank a span.` : "No history yet.";
  setText(byId("history-note"), note);
  setText(byId("history-error"), "");
  byId("history").classList.remove("outdated");
  showChart(history);
}

function fail(error) {
  setText(byId("history-error"), `Not up to date: ${visible(reason(error))}`);
  byId("history").classList.add("outdated");
}

const poll = new Poll("history", 3000, parameters, show, fail);

onSpanDragged((from, to) => go({ from: timestamp(from), to: timestamp(to), last: null }));

// timeOf takes a date alone for the whole of that day, in the reader's zone.
function timeOf({ date, clock }, isEnd) {
  const time = new Date(`${date.value}T${clock.value || "00:00"}`);
  if (isEnd && !clock.value) time.setDate(time.getDate() + 1);
  return Number.isNaN(time.getTime()) ? null : timestamp(time);
}

byId("span-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const lacksDate = ({ date, clock }) => !date.value && (date.validity.badInput || clock.value !== "");
  const isUnfinished = ends.some((end) => lacksDate(end) || end.clock.validity.badInput);
  setText(byId("span-error"), isUnfinished ? "Finish the date and the time, or clear both to leave that end open." : "");
  if (!isUnfinished) go({ from: timeOf(ends[0], false), to: timeOf(ends[1], true), last: null });
});

// inputValues writes a time as the two inputs take it: in the reader's zone, without naming it.
function inputValues(text) {
  const time = new Date(parseTime(text));
  if (Number.isNaN(time.getTime())) return ["", ""];
  return timestamp(time - time.getTimezoneOffset() * 60_000).replace(/(:00)?Z$/, "").split("T");
}

function showPresets(route, summary) {
  const fits = (seconds) => seconds >= summary.bucket_seconds && seconds <= (summary.keep_seconds ?? Infinity);
  const presets = [null, ...presetSeconds.filter(fits).slice(0, 5).map(String)];
  const nav = byId("presets");
  setChildren(nav, presets, () => presets.map((last) => element("a", "", last ? `Last ${duration(Number(last))}` : "Current")));
  presets.forEach((last, i) => {
    const isChosen = route.last === last && route.from === null && route.to === null;
    nav.children[i].href = link({ ...route, ...noSpan, last });
    nav.children[i].ariaCurrent = isChosen ? "true" : null;
  });
}

// summary is null while none with a history is in view. span is the ranked span, or null.
export function showHistory(route, summary, span) {
  byId("history-panel").hidden = !summary;
  const hasChart = summary !== null && summary.kind !== "estimates";
  isOfMembers = hasChart && isDistinct(summary);
  byId("history").parentElement.hidden = !hasChart;
  setText(byId("history-title"), hasChart ? "Top items over time" : "Span to look up in");
  setText(byId("span-submit"), hasChart ? "Rank" : "Choose");
  const isNew = poll.follow(hasChart ? [route.name, route.group] : null);
  if (isNew) {
    showChart(null);
    setText(byId("history-note"), "Loading…");
    setText(byId("history-error"), "");
  }
  if (!hasChart) setText(byId("history-note"), "");
  if (!summary) return;
  showPresets(route, summary);
  showSelection(span && [span.from ? Date.parse(span.from) : -Infinity, span.to ? Date.parse(span.to) : Infinity]);
  // The inputs follow the address only when it changes, so as not to undo the reader's typing.
  const values = [route.from, route.to].map(inputValues);
  const signature = JSON.stringify([route.name, route.last, values]);
  if (signature === inputsShow) return;
  inputsShow = signature;
  ends.forEach(({ date, clock }, i) => {
    clock.step = summary.bucket_seconds % 60 === 0 ? "60" : "1";
    [date.value, clock.value] = values[i];
  });
}
