// Holds the page's state, feeds it from the address and the stream, and shows the view that it calls for.

import { canRequest } from "./api.js";
import { showDefinition } from "./definition.js";
import { byId, element, setBadge, setChildren, setText } from "./dom.js";
import { showEvents } from "./events.js";
import { showHealth, stateOf } from "./health.js";
import { showOverview } from "./overview.js";
import { currentRoute, link } from "./route.js";
import { openStream } from "./stream.js";
import { showSummary } from "./summary.js";
import { visible } from "./text.js";
import { askForToken, onToken, takeTokenFromAddress } from "./token.js";

takeTokenFromAddress();

const page = {
  route: currentRoute(),
  connection: "connecting",
  lostReason: "",
  needsToken: false,
  status: null,
  results: null,
  events: null,
};
let closeStream = null;
let streamedGroup = null;

function chooseView(summaries, summary) {
  if (page.needsToken) return "token-form";
  if (!page.status) return null;
  if (summary || (page.route.name === null && summaries.length > 0)) return "views";
  // Without the database, nothing can be said to be absent.
  if (!page.status.connected) return null;
  return summaries.length === 0 ? "empty" : "missing";
}

function showTabs(summaries) {
  const names = [null, ...summaries.map((summary) => summary.name)];
  const tabs = byId("tabs");
  setChildren(tabs, names, () => names.map((name) => {
    const tab = element("a", "", name === null ? "Overview" : visible(name));
    tab.href = link({ name });
    return tab;
  }));
  names.forEach((name, i) => {
    const tab = tabs.children[i];
    const isCurrent = name === page.route.name;
    if (isCurrent && !tab.ariaCurrent) tabs.scrollLeft = tab.offsetLeft - (tabs.clientWidth - tab.offsetWidth) / 2;
    tab.ariaCurrent = isCurrent ? "page" : null;
  });
}

function showHeading(summary) {
  const title = summary ? visible(summary.name) : "Summaries";
  setText(byId("title"), title);
  document.title = `${byId("notice").hidden ? "" : "⚠ "}${title} · freqsql`;
  byId("state").hidden = !summary;
  byId("definition").hidden = !summary;
  if (!summary) return;
  setBadge(byId("state"), stateOf(page, summary));
  showDefinition(byId("definition"), summary);
}

function render() {
  const summaries = page.needsToken ? [] : page.status?.summaries ?? [];
  const summary = summaries.find(({ name }) => name === page.route.name) ?? null;
  const isOverview = page.route.name === null;
  const view = chooseView(summaries, summary);
  for (const id of ["token-form", "empty", "missing", "views"]) byId(id).hidden = id !== view;
  byId("overview").hidden = !isOverview;
  byId("summary").hidden = !summary;
  const overviewTrust = page.connection === "live" && page.status.connected ? "live" : "unknown";
  byId("views").dataset.trust = summary ? stateOf(page, summary) : overviewTrust;
  setText(byId("missing-name"), visible(page.route.name ?? ""));

  showHealth(page, summary ? [summary] : summaries);
  showTabs(summaries);
  showHeading(summary);
  showOverview(page, isOverview ? summaries : []);
  showSummary(page, summary);
  showEvents(page.events, isOverview);
}

function onEvent(name, data) {
  if (name === "status") {
    page.status = data;
    page.connection = "live";
    page.needsToken = false;
    // A dropped summary's results must not pass for those of a later one of the same name.
    const isDropped = data.connected && !data.summaries.some((summary) => summary.name === page.route.name);
    if (isDropped) page.results = null;
  }
  if (name === "results") page.results = data;
  if (name === "events" && streamedGroup === page.route.group) page.events = data;
  render();
}

function onLost(reason) {
  if (!canRequest(streamedGroup)) return connect();
  page.connection = "lost";
  page.lostReason = reason;
  render();
}

function onRefused() {
  page.connection = "connecting";
  page.needsToken = true;
  render();
  askForToken();
}

function connect() {
  closeStream?.();
  const { name, group } = page.route;
  // Any group's stream has the keys of all.
  streamedGroup = canRequest(group) ? group : null;
  closeStream = openStream(name === null ? {} : { summary: name, group: streamedGroup }, { onEvent, onLost, onRefused });
}

addEventListener("hashchange", () => {
  byId("whole").close();
  const hasNewToken = takeTokenFromAddress();
  const previous = page.route;
  page.route = currentRoute();
  const isNewSummary = page.route.name !== previous.name;
  if (hasNewToken || isNewSummary || page.route.group !== previous.group) {
    page.results = null;
    page.events = null;
    connect();
  }
  render();
  if (isNewSummary) {
    scrollTo(0, 0);
    byId("title").focus({ preventScroll: true });
  }
});

// A browser allows six connections to a server, so a tab that stays hidden gives its stream up.
let hiddenTimer;
document.addEventListener("visibilitychange", () => {
  clearTimeout(hiddenTimer);
  if (!document.hidden) {
    if (!closeStream) connect();
    return;
  }
  hiddenTimer = setTimeout(() => {
    closeStream?.();
    closeStream = null;
    page.connection = "connecting";
    render();
  }, 30_000);
});

onToken(connect);
connect();
render();
