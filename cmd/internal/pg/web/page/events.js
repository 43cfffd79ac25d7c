// Lists who entered and left.

import { byId, element, setChildren, setText } from "./dom.js";
import { moment } from "./format.js";
import { groupName, literal, shortened, visible } from "./text.js";

function entry(event, withSource) {
  const time = element("time", "", moment(event.time));
  time.dateTime = event.time;
  const node = element("li", `event ${event.change}`, element("span", "verb", event.change), literal(event.item), time);
  if (withSource) {
    const source = event.group == null ? event.summary : `${event.summary} · ${groupName(event.group)}`;
    node.append(element("span", "source", shortened(visible(source))));
  }
  return node;
}

function note(answer) {
  if (answer?.error) return `The events cannot be read: ${visible(answer.error)}`;
  return answer?.events.length === 0 ? "No item has entered or left yet." : "";
}

// answer is null until the first one arrives.
export function showEvents(answer, withSource) {
  const events = answer?.events;
  setText(byId("events-note"), note(answer));
  // The date is part of the key because an entry of today is written without it.
  const key = [events, withSource, new Date().getDate()];
  setChildren(byId("events"), key, () => (events ?? []).map((event) => entry(event, withSource)));
}
