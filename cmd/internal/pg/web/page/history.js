// The history panel: keeps the chart current, and offers the ways to choose a span.

import { Poll, reason } from "./api.js";
import { onSpanDragged, showChart, showSelection } from "./chart.js";
import { byId, element, setChildren, setText } from "./dom.js";
import { duration, timestamp } from "./format.js";
import { currentRoute, go, link, noSpan } from "./route.js";
import { visible } from "./text.js";

const presetSeconds = [60, 300, 900, 3600, 6 * 3600, 86400, 7 * 86400, 30 * 86400];
const inputs = [byId("span-from"), byId("span-to")];
let inputsShow = null;

function parameters() {
  const { name, group } = currentRoute();
  return { summary: name, group, items: 8 };
}

function show(history) {
  const note = history.series.length > 0 ? `Count per ${duration(history.step_seconds)}. Drag to rank a span.` : "No history yet.";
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

byId("span-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const [from, to] = inputs.map((input) => (Number.isNaN(Date.parse(input.value)) ? null : timestamp(input.value)));
  go({ from, to, last: null });
});

// inputValue writes a time as a datetime-local input takes it: in the reader's zone, without naming it.
function inputValue(time) {
  const date = new Date(time ?? NaN);
  if (Number.isNaN(date.getTime())) return "";
  return timestamp(date - date.getTimezoneOffset() * 60_000).slice(0, -1);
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
  const isNew = poll.follow(summary ? [route.name, route.group] : null);
  if (isNew) {
    showChart(null);
    setText(byId("history-note"), "Loading…");
    setText(byId("history-error"), "");
  }
  if (!summary) return;
  showPresets(route, summary);
  showSelection(span && [span.from ? Date.parse(span.from) : -Infinity, span.to ? Date.parse(span.to) : Infinity]);
  // The inputs follow the address only when it changes, so as not to undo the reader's typing.
  const values = [route.from, route.to].map(inputValue);
  const signature = JSON.stringify([route.name, route.last, values]);
  if (signature === inputsShow) return;
  inputsShow = signature;
  inputs.forEach((input, i) => {
    input.step = summary.bucket_seconds % 60 === 0 ? "60" : "1";
    input.value = values[i];
  });
}
