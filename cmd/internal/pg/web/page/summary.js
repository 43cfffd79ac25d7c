// The view of one summary: its group, and the ranking of the present or of a span.

import { Poll, reason } from "./api.js";
import { byId, setChildren, setText } from "./dom.js";
import { duration, moment, timestamp } from "./format.js";
import { showHistory } from "./history.js";
import { showLookup } from "./lookup.js";
import { showRanking } from "./ranking.js";
import { go, redirect } from "./route.js";
import { visible } from "./text.js";
import { treeOrder } from "./tree.js";

const select = byId("group");
let page = null;
let summary = null;
let groups = [];
let span = null;
let spanError = null;
let drawn = null;

select.addEventListener("change", () => go({ group: groups[select.selectedIndex] }));

function spanParameters() {
  const { name, group, from, to, last } = page.route;
  if (last === null) return { summary: name, group, from, to };
  // The server's clock, because the reader's may be wrong.
  const now = Date.parse(page.status.read_at);
  return { summary: name, group, from: timestamp(now - last * 1000), to: timestamp(now) };
}

function setSpan(answer, error) {
  span = answer;
  spanError = error;
  showSummary(page, summary);
}

const spanPoll = new Poll("span", 2000, spanParameters, (answer) => setSpan(answer, null), (error) => setSpan(null, reason(error)));

function showGroups({ route, results }) {
  byId("group-field").hidden = !summary.group_by;
  setText(byId("group-label"), visible(summary.group_by ?? ""));
  if (!results) return;
  const hasGroup = results.groups.includes(route.group);
  if (!hasGroup && route.group === null && results.groups.length > 0) return redirect({ group: results.groups[0] });
  groups = hasGroup ? results.groups : [route.group, ...results.groups];
  setChildren(select, groups, () => groups.map((key) => new Option(key === null ? "(NULL)" : visible(key) || "(empty)", key ?? "")));
  const index = groups.indexOf(route.group);
  if (select.selectedIndex !== index) select.selectedIndex = index;
}

// Either end of a span may be open.
function spanName({ from, to }) {
  if (from && to) return `${moment(from)} to ${moment(to)}`;
  if (from) return `from ${moment(from)}`;
  return to ? `until ${moment(to)}` : "all that is kept";
}

function spanNote() {
  if (spanError) return `This span cannot be ranked: ${visible(spanError)}`;
  if (!span) return "Loading…";
  const notes = [];
  if (span.rows.length === 0) notes.push("Nothing is listed in this span.");
  if (span.incomplete) notes.push("Incomplete: rows of this span may be missing.");
  if (Date.parse(span.kept_from) > Date.parse(span.from)) notes.push(`Incomplete: history is kept only from ${moment(span.kept_from)}.`);
  if (Date.parse(span.to) > Date.parse(page.status.read_at)) notes.push("This span has not ended yet.");
  if (!span.from || !span.to) return [...notes, "A span with an open end has none before it, so no change is shown."].join(" ");
  if (span.previous_kept) notes.push(`Changes are from the span before, ${moment(span.previous_from)} to ${moment(span.previous_to)}.`);
  else notes.push("The span before is not wholly kept, so no change is shown.");
  return notes.join(" ");
}

function currentNote(results) {
  if (summary.kind === "estimates") return "This summary lists no items. Look one up above to see its count.";
  if (summary.state === "failed") return "This summary has failed.";
  if (!results) return "Loading…";
  if (results.error) return `The results cannot be read: ${visible(results.error)}`;
  if (results.rows.length === 0) return "Nothing is listed yet.";
  return summary.kind === "prefixes" ? "A residual is the part of a count that no listed prefix below it covers. Orange marks the prefix with the most residual for its size." : "";
}

function rankingTitle(hasSpan) {
  const title = { prefixes: "Prefixes", estimates: "Estimates" }[summary.kind] ?? "Ranking";
  if (span) return `${title}, ${spanName(span)}`;
  return summary.bucket_seconds && !hasSpan ? `${title} of the current ${duration(summary.bucket_seconds)} bucket` : title;
}

function drawRanking(answer) {
  if (answer === drawn) return;
  drawn = answer;
  if (!answer) return showRanking([]);
  const isTree = summary.kind === "prefixes";
  showRanking(isTree ? treeOrder(answer.rows, answer.parents) : answer.rows, { isTree, span });
}

// shownSummary is null while no summary is in view.
export function showSummary(shownPage, shownSummary) {
  page = shownPage;
  summary = shownSummary;
  const { route, results } = page;
  const hasHistory = Boolean(summary?.bucket_seconds) && summary.kind !== "estimates";
  const hasSpan = hasHistory && (route.from ?? route.to ?? route.last) !== null;
  const isNewSpan = spanPoll.follow(hasSpan ? [route.name, route.group, route.from, route.to, route.last] : null);
  if (isNewSpan) {
    span = null;
    spanError = null;
  }
  const awaitsGroup = summary?.group_by && route.group === null && !results?.groups.includes(null) && results?.groups.length !== 0;
  showLookup(summary && !awaitsGroup ? route : null);
  showHistory(route, hasHistory ? summary : null, span);
  if (!summary) return drawRanking(null);

  showGroups(page);
  setText(byId("ranking-title"), rankingTitle(hasSpan));
  setText(byId("lookup-label"), summary.bucket_seconds ? "Look up in the current bucket" : "Look up an item");
  setText(byId("ranking-note"), hasSpan ? spanNote() : currentNote(results));
  drawRanking(hasSpan ? span : results);
}
