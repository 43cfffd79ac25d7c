// Lists what rose and fell from one span to the next, or says why they are not compared.

import { byId, element, setChildren, setText } from "./dom.js";
import { count, isExact, range, spanName } from "./format.js";
import { literal } from "./text.js";

const obstacles = {
  distinct: "Counts of different members are not compared. Rank each span to see both.",
  open: "A span with an open end has none before it. Give both ends to compare.",
  unfinished: "No bucket of this span is over yet, so it is not compared. Choose an earlier or a longer span.",
  not_kept: "The span before this one is no longer wholly kept, so they are not compared. Choose a shorter span.",
  not_counted: "The span before this one starts before the summary had counted anything, so they are not compared. Choose a later or a shorter span.",
  gap: "Rows may be missing from this span or the one before, so they are not compared.",
};

// changeOf gives a change's classes and text. It has a colour only if its direction is certain.
export function changeOf({ delta, certain }) {
  const isUp = Number(delta.count) > 0;
  const text = count(delta.count, isExact(delta)).replace(/^(≈ )?/, isUp ? "$1+" : "$1");
  return [certain ? `change ${isUp ? "up" : "down"}` : "change", text];
}

function entry(change) {
  const facts = [`${count(change.old.count, isExact(change.old))} → ${count(change.new.count, isExact(change.new))}`];
  if (!isExact(change.delta)) facts.push(`change ${range(change.delta)}`);
  if (!change.certain) facts.push("direction not certain");
  return element("li", "mover", literal(change.item), element("strong", ...changeOf(change)), element("span", "note", facts.join(" · ")));
}

function note({ comparison, to }) {
  if (comparison.obstacle) return obstacles[comparison.obstacle];
  const spans = `${spanName(comparison)}, against ${spanName({ from: comparison.previous_from, to: comparison.from })}.`;
  const cut = comparison.to === to ? "" : " The unfinished bucket is left out.";
  return spans + cut + (comparison.changes.length === 0 ? " Nothing rose or fell." : "");
}

// span is null while none is ranked.
export function showChanges(span) {
  byId("changes-panel").hidden = !span;
  if (!span) return;
  setText(byId("changes-note"), note(span));
  for (const [id, sign] of [["risers", 1], ["fallers", -1]]) {
    const changes = span.comparison.changes.filter(({ delta }) => sign * Number(delta.count) > 0);
    byId(id).parentElement.hidden = changes.length === 0;
    setChildren(byId(id), changes, () => changes.map(entry));
  }
}

// changesByItem is empty unless the whole span was compared, so that a change never stands beside another span's count.
export function changesByItem(span) {
  const isWhole = span && span.comparison.to === span.to;
  return new Map(isWhole ? span.comparison.changes.map((change) => [change.item, change]) : []);
}
