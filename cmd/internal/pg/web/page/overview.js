// A card for each summary, with its leading items.

import { canRequest, Poll, reason } from "./api.js";
import { showDefinition } from "./definition.js";
import { arrange, byId, element, setBadge, setChildren, setText } from "./dom.js";
import { count, duration, isExact } from "./format.js";
import { explain, stateOf } from "./health.js";
import { isRounded, roundingMeaning } from "./meaning.js";
import { link } from "./route.js";
import { groupName, literal, shortened, visible } from "./text.js";

const leaders = 5;
const cards = new Map();

function leader(row, largest) {
  const fill = element("span", "leader-fill");
  fill.style.width = `${(Number(row.count) / largest) * 100}%`;
  const node = element("li", "leader", fill, literal(row.item), element("span", "", count(row.count, isExact(row))));
  node.classList.toggle("uncertain", row.certain === false);
  return node;
}

class Card {
  group = null;
  badge = element("span", "badge");
  definition = element("p", "definition");
  trouble = element("p", "trouble");
  scope = element("p", "note scope");
  list = element("ol", "figures");
  note = element("p", "note");
  fault = element("p", "error fault");

  constructor(name) {
    this.title = element("a", "", visible(name));
    this.title.href = link({ name });
    const head = element("div", "panel-head", element("h2", "", this.title), this.badge);
    this.node = element("article", "panel card", head, this.definition, this.trouble, this.scope, this.list, this.note, this.fault);
    this.node.dataset.summary = name;
    this.poll = new Poll("results", 2000, () => ({ summary: name, group: this.group }),
      (results) => this.showResults(results), (error) => this.showError(error));
  }

  show(page, summary) {
    this.summary = summary;
    const state = stateOf(page, summary);
    this.node.dataset.state = state;
    setBadge(this.badge, state);
    showDefinition(this.definition, summary);
    this.trouble.dataset.tone = state;
    setText(this.trouble, state === "live" || state === "unknown" ? "" : explain(summary));
    const isListed = summary.kind !== "estimates";
    if (!isListed) setText(this.note, "Lists no items. Open it to look one up.");
    this.poll.follow(isListed ? [this.group] : null);
  }

  showResults({ rows, groups }) {
    const wanted = groups.includes(this.group) ? this.group : groups.find(canRequest) ?? null;
    if (wanted !== this.group && (groups.length > 0 || !this.summary.group_by)) {
      this.group = wanted;
      this.poll.follow([this.group]);
      return;
    }
    const top = rows.slice(0, leaders);
    const largest = Math.max(...top.map((row) => Number(row.count))) || 1;
    this.list.classList.remove("outdated");
    setText(this.fault, "");
    setChildren(this.list, top, () => top.map((row) => leader(row, largest)));
    const { group_by: column, bucket_seconds: bucket } = this.summary;
    // These stand above the figures, which would otherwise read as totals.
    const limits = [
      column && groups.includes(this.group) && `${shortened(visible(column))} = ${shortened(groupName(this.group))} (1 of ${count(groups.length)})`,
      bucket && `the current ${duration(bucket)} bucket, so far`,
    ].filter(Boolean);
    setText(this.scope, limits.length > 0 ? `Only ${limits.join(", in ")}` : "");
    const notes = [
      rows.length === 0 && this.summary.state === "live" && (groups.length > 0 && !groups.some(canRequest) ? "Its keys are too long to open" : "Nothing is listed yet"),
      top.every(isExact) ? top.some(isRounded) && roundingMeaning : "≈ marks an estimate; open the summary for its range",
      rows.length > leaders && `${count(rows.length - leaders)} more`,
    ];
    setText(this.note, notes.filter(Boolean).join(" · "));
  }

  showError(error) {
    this.list.classList.add("outdated");
    if (!canRequest(this.group)) {
      this.group = null;
      this.poll.follow([this.group]);
      return;
    }
    setText(this.fault, `Not up to date: ${visible(reason(error))}`);
  }
}

export function showOverview(page, summaries) {
  const names = new Set(summaries.map((summary) => summary.name));
  for (const [name, card] of cards) {
    if (names.has(name)) continue;
    card.poll.follow(null);
    cards.delete(name);
  }
  for (const summary of summaries) {
    if (!cards.has(summary.name)) cards.set(summary.name, new Card(summary.name));
    cards.get(summary.name).show(page, summary);
  }
  arrange(byId("overview"), summaries.map((summary) => cards.get(summary.name).node));
}
