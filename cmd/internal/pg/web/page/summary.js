// The view of one summary: its group, and the ranking of the present or of a span.

import { Poll, reason } from "./api.js";
import { changesByItem, showChanges } from "./changes.js";
import { byId, setText } from "./dom.js";
import { duration, moment, parseTime, spanName, timestamp } from "./format.js";
import { showGroups } from "./groups.js";
import { showHistory } from "./history.js";
import { showLookup } from "./lookup.js";
import { rankingMeaning, whatIsMissing } from "./meaning.js";
import { showRanking } from "./ranking.js";
import { visible } from "./text.js";
import { treeOrder } from "./tree.js";

let page = null;
let summary = null;
let span = null;
let spanError = null;
let drawn = null;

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

// After an error the last answer stays, in grey.
const spanPoll = new Poll("span", 2000, spanParameters, (answer) => setSpan(answer, null), (error) => setSpan(span, reason(error)));

const loadingNote = () => (page.connection === "lost" || !page.status.connected ? "This loads once the connection is back." : "Loading…");

function spanNote() {
  if (!span) return spanError ? "" : loadingNote();
  const notes = [];
  const { route } = page;
  const isWidened = route.last !== null || ["from", "to"].some((end) => route[end] && parseTime(route[end]) !== Date.parse(span[end]));
  if (span.rows.length === 0) notes.push("Nothing is listed in this span.");
  if (isWidened) notes.push(`The span is widened to whole buckets of ${duration(summary.bucket_seconds)}.`);
  notes.push(...whatIsMissing(span));
  if (Date.parse(span.to) > Date.parse(span.as_of)) notes.push(`It is counted up to ${moment(span.as_of)} so far.`);
  return notes.join(" ");
}

function currentNote(results) {
  if (summary.kind === "estimates") return "This summary lists no items. Look one up above to see its count.";
  if (!results) return loadingNote();
  if (results.error) return `The results cannot be read: ${visible(results.error)}`;
  // For any other state, the notice says why there is nothing.
  if (results.rows.length > 0 || summary.state !== "live") return "";
  return summary.bucket_seconds ? "Nothing is listed in this bucket yet. Choose a span above for earlier ones." : "Nothing is listed yet.";
}

function rankingTitle(asksForSpan) {
  const title = { prefixes: "Prefixes", estimates: "Estimates" }[summary.kind] ?? "Ranking";
  if (span) return `${title}, ${spanName(span)}`;
  return summary.bucket_seconds && !asksForSpan ? `${title} of the current ${duration(summary.bucket_seconds)} bucket, so far` : title;
}

function drawRanking(answer) {
  if (answer === drawn) return;
  drawn = answer;
  setText(byId("ranking-meaning"), answer ? rankingMeaning(summary, answer.rows) : "");
  if (!answer) return showRanking([]);
  const isTree = summary.kind === "prefixes";
  showRanking(isTree ? treeOrder(answer.rows, answer.parents) : answer.rows, { isTree, changes: changesByItem(span) });
}

// shownSummary is null while no summary is in view.
export function showSummary(shownPage, shownSummary) {
  page = shownPage;
  summary = shownSummary;
  const { route, results } = page;
  const isShown = summary !== null && showGroups(page, summary) && summary.state !== "failed";
  const asksForSpan = isShown && Boolean(summary.bucket_seconds) && (route.from ?? route.to ?? route.last) !== null;
  const hasHistory = isShown && Boolean(summary.bucket_seconds);
  const hasSpan = asksForSpan && summary.kind !== "estimates";
  const spanKey = [route.name, route.group, route.from, route.to, route.last];
  if (spanPoll.follow(hasSpan ? spanKey : null)) {
    span = null;
    spanError = null;
  }
  const awaitsGroup = summary?.group_by && route.group === null && !results;
  const lookUpIn = asksForSpan ? spanParameters : () => ({ summary: route.name, group: route.group });
  const listed = (span ?? results)?.rows ?? [];
  showLookup(isShown && !awaitsGroup ? { summary, item: route.item, key: spanKey, parameters: lookUpIn, listed } : null);
  showHistory(route, hasHistory ? summary : null, span);
  showChanges(span);
  byId("ranking-panel").hidden = !isShown;
  byId("lookup-form").hidden = !isShown;
  if (!isShown) return drawRanking(null);

  setText(byId("ranking-title"), rankingTitle(asksForSpan));
  const bucketLabel = asksForSpan ? "Look up in this span" : "Look up in the current bucket";
  setText(byId("lookup-label"), summary.bucket_seconds ? bucketLabel : "Look up an item");
  setText(byId("ranking-note"), hasSpan ? spanNote() : currentNote(results));
  setText(byId("ranking-error"), spanError ? `This span cannot be ranked: ${visible(spanError)}` : "");
  byId("ranking").classList.toggle("outdated", spanError !== null);
  drawRanking(hasSpan ? span : results);
}
