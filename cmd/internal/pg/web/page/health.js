// Says how far the results can be trusted: the header, the notice and each summary's state.

import { byId, element, setBadge, setChildren, setText } from "./dom.js";
import { bytes, elapsed, moment, plural } from "./format.js";
import { visible } from "./text.js";

const isCurrent = (page) => page.connection === "live" && page.status.connected;

export function stateOf(page, summary) {
  if (!isCurrent(page)) return "unknown";
  // The database goes on calling it live for a few seconds, in case the sink is only restarting.
  if (summary.state === "live" && !page.status.sink.running) return "stale";
  return summary.state === "live" && summary.incomplete ? "incomplete" : summary.state;
}

// explain says what is wrong with a summary, or nothing.
export function explain(summary) {
  const reasons = [];
  if (summary.message) reasons.push(visible(summary.message));
  if (summary.state === "backfilling" && !summary.message) reasons.push("the existing rows are still being counted");
  if (summary.skipped > 0) reasons.push(`${plural(summary.skipped, "row")} skipped`);
  if (summary.incomplete && reasons.length === 0 && summary.complete_since) reasons.push(`changes before ${moment(summary.complete_since)} may be missing`);
  return reasons.join("; ");
}

const verbs = { failed: "has failed", stale: "is stale", backfilling: "is backfilling", incomplete: "is incomplete" };

function doubts(page, summaries) {
  const { status } = page;
  const age = status?.read_at ? ` What you see is from ${moment(status.read_at)}.` : "";
  if (page.connection === "lost") {
    return [{ tone: "failed", title: "Connection lost.", text: `Trying again: ${page.lostReason}.${age}` }];
  }
  if (page.connection === "connecting") {
    return status && !page.needsToken ? [{ tone: "stale", title: "Connecting.", text: age }] : [];
  }
  if (!status.connected) {
    return [{ tone: "failed", title: "The database cannot be read.", text: `${age} Trying again: ${visible(status.error ?? "no answer")}` }];
  }
  const found = [];
  const isStopped = !status.sink.running && summaries.length > 0;
  if (isStopped) {
    const asOf = status.sink.as_of ? `Results are stale, as of ${moment(status.sink.as_of)}. ` : "";
    found.push({ tone: "stale", title: "The sink is not running.", text: `${asOf}Start it with: freqsql pg run` });
  }
  const troubled = summaries.filter((summary) => {
    const state = stateOf(page, summary);
    return state !== "live" && !(isStopped && state === "stale");
  });
  if (troubled.length > 2) {
    const tone = troubled.some((summary) => summary.state === "failed") ? "failed" : "stale";
    return [...found, { tone, title: `${troubled.length} summaries are not live and complete.`, text: "Each one says why." }];
  }
  for (const summary of troubled) {
    const state = stateOf(page, summary);
    found.push({ tone: state, title: `${visible(summary.name)} ${verbs[state]}.`, text: explain(summary) });
  }
  return found;
}

// showHealth warns of what concerns the given summaries, which are those in view.
export function showHealth(page, summaries) {
  const { status } = page;
  const found = doubts(page, summaries);
  document.body.dataset.connection = page.connection;
  byId("notice").hidden = found.length === 0;
  setChildren(byId("notice"), found, () => found.map(({ tone, title, text }) => {
    const line = element("p", "", element("strong", "", title), " ", text);
    line.dataset.tone = tone;
    return line;
  }));

  const badge = byId("connection");
  if (page.needsToken) setBadge(badge, "unknown", "locked");
  else if (page.connection === "connecting") setBadge(badge, "unknown", "connecting");
  else if (!isCurrent(page)) setBadge(badge, "failed", "offline");
  else setBadge(badge, found.length > 0 ? "unknown" : "live", "connected");

  byId("sink").hidden = !status || page.needsToken;
  if (!status) return;
  const { sink } = status;
  const figure = (value, format) => (isCurrent(page) && value != null ? format(value) : "–");
  setText(byId("database"), visible(status.database ?? "") + (sink.replica ? " (replica)" : ""));
  setText(byId("sink-state"), figure(sink.running, (running) => (running ? "running" : "stopped")));
  setText(byId("sink-lag"), figure(sink.lag_seconds, elapsed));
  byId("sink-lag").title = figure(sink.lag_bytes, bytes);
  setText(byId("sink-retained"), figure(sink.retained_bytes, bytes));
}
