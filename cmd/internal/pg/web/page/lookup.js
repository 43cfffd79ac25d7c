// Looks up one item, listed or not, and keeps its count current.

import { Poll, reason } from "./api.js";
import { byId, element, setChildren } from "./dom.js";
import { count } from "./format.js";
import { currentRoute, go } from "./route.js";
import { literal, visible } from "./text.js";

const input = byId("lookup");
const result = byId("lookup-result");

function parameters() {
  const { name, group, item } = currentRoute();
  return { summary: name, group, item };
}

const poll = new Poll("estimate", 2000, parameters,
  (answer) => setChildren(result, answer, () => [literal(answer.item), " ", element("strong", "", count(answer.count))]),
  (error) => setChildren(result, reason(error), (text) => [element("span", "error", visible(text))]));

byId("lookup-form").addEventListener("submit", (event) => {
  event.preventDefault();
  go({ item: input.value === "" ? null : input.value });
});

// route is null while no summary is in view.
export function showLookup(route) {
  const item = route?.item ?? null;
  const isNew = poll.follow(item === null ? null : [route.name, route.group, item]);
  if (!isNew) return;
  input.value = item ?? "";
  setChildren(result, null, () => []);
}
