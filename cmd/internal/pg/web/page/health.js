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
  if (summary.skipped > 0 && !summary.message?.includes("rows skipped")) reasons.push(`${plural(summary.skipped, "row")} skipped`);
  if (summary.incomplete && reasons.length === 0 && summary.complete_since) reasons.push(`changes before ${moment(summary.complete_since)} may be missing`);
  if (summary.next_step) reasons.push(visible(summary.next_step));
  return reasons.join("; ");
}

const verbs = { failed: "has failed", stale: "is stale", backfilling: "is backfilling", incomplete: "is incomplete" };

// outages lists every part that is known to be down. The figures are of the last time that the sink stored them.
function outages(page, isStopped) {
  const { status } = page;
  const found = [];
  if (page.connection === "lost") found.push({ tone: "failed", title: "Connection lost.", text: `Trying again: ${page.lostReason}.` });
  if (page.connection === "connecting" && status) found.push({ tone: "stale", title: "Connecting.", text: "" });
  if (status && !status.connected) {
    found.push({ tone: "failed", title: "The database cannot be read.", text: "Check that Postgres is running. This page keeps trying.", detail: visible(status.error ?? "") });
  }
  if (isStopped) {
    const title = isCurrent(page) ? "The sink is not running." : "The sink had stopped before that.";
    found.push({ tone: "stale", title, text: "Start it with: freqsql pg run" });
  }
  if (found.length > 0 && status?.sink.as_of) found[0].text = `The figures are as of ${moment(status.sink.as_of)}. ${found[0].text}`;
  return found;
}

function doubts(page, summaries) {
  if (page.needsToken) return [];
  const isStopped = summaries.length > 0 && !page.status.sink.running;
  const found = outages(page, isStopped);
  if (!isCurrent(page)) return found;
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
    // In the overview its card has the reason.
    found.push({ tone: state, title: `${visible(summary.name)} ${verbs[state]}.`, text: page.route.name === null ? "" : explain(summary) });
  }
  return found;
}

// showHealth warns of what concerns the given summaries, which are those in view.
export function showHealth(page, summaries) {
  const { status } = page;
  const found = doubts(page, summaries);
  document.body.dataset.connection = page.connection;
  document.body.classList.toggle("offline", !isCurrent(page));
  byId("notice").hidden = found.length === 0;
  setChildren(byId("notice"), found, () => found.map(({ tone, title, text, detail }) => {
    const line = element("div", "", element("strong", "", title), " ", text);
    if (detail) line.append(element("details", "", element("summary", "", "Details"), detail));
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
