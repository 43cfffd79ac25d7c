// Looks up one item, listed or not, and keeps its count current.

import { Poll, reason } from "./api.js";
import { byId, element, setChildren } from "./dom.js";
import { count, isExact, range } from "./format.js";
import { rangeMeaning } from "./meaning.js";
import { go } from "./route.js";
import { literal, visible } from "./text.js";

const input = byId("lookup");
const result = byId("lookup-result");
let asked = null;

// An item that the summary has lost track of has a range and no likely count.
function answerNodes(answer) {
  if (isExact(answer)) return [element("strong", "", count(answer.count))];
  const figure = Number(answer.low) === 0 ? `at most ${count(answer.high).replace("≈ ", "")}` : count(answer.count, false);
  return [element("strong", "", figure), " ", element("span", "bounds", range(answer)), " ", element("span", "note", rangeMeaning(asked.summary))];
}

const poll = new Poll("estimate", 2000, () => ({ ...asked.parameters(), item: asked.item }),
  (answer) => setChildren(result, answer, () => [literal(answer.item), " ", ...answerNodes(answer)]),
  (error) => setChildren(result, reason(error), (text) => [element("span", "error fault", visible(text))]));

byId("lookup-form").addEventListener("submit", (event) => {
  event.preventDefault();
  go({ item: input.value === "" ? null : input.value });
});

// question is null while nothing can be looked up. Its key changes when its parameters are of another group or span.
export function showLookup(question) {
  asked = question;
  const item = question?.item ?? null;
  const isNew = poll.follow(item === null ? null : [question.key, item]);
  if (!isNew) return;
  input.value = item ?? "";
  setChildren(result, null, () => []);
}
