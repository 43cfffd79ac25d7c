// Looks up one item, listed or not, and keeps its count current.

import { Poll, reason } from "./api.js";
import { byId, element, setChildren } from "./dom.js";
import { atMost, count, isExact, range, spanName } from "./format.js";
import { rangeMeaning, whatIsMissing } from "./meaning.js";
import { go } from "./route.js";
import { literal, visible } from "./text.js";

const input = byId("lookup");
const result = byId("lookup-result");
let asked = null;
let latest = null;

// An item that the summary has lost track of has a range and no likely count.
function figureNodes(answer) {
  if (isExact(answer)) return [element("strong", "", count(answer.count))];
  const figure = Number(answer.low) === 0 ? atMost(answer) : count(answer.count, false);
  return [element("strong", "", figure), " ", element("span", "bounds", range(answer)), " ", element("span", "note", rangeMeaning(asked.summary))];
}

function answerNodes(answer) {
  const isGone = Date.parse(answer.kept_from) >= Date.parse(answer.to);
  const notes = whatIsMissing(answer);
  // A ranking names its span itself.
  if (asked.summary.kind === "estimates" && (answer.from || answer.to)) notes.unshift(`${spanName(answer)}.`);
  const figure = isGone ? [element("strong", "", "not known")] : figureNodes(answer);
  return [literal(answer.item), " ", ...figure, ...notes.flatMap((text) => [" ", element("span", "note", text)])];
}

// After an error the last answer stays, in grey.
function show(answer, error) {
  latest = answer;
  result.classList.toggle("outdated", answer !== null && error !== null);
  setChildren(result, [answer, error], () => [
    ...(answer ? answerNodes(answer) : []),
    ...(error ? [element("span", "error fault", visible(error))] : []),
    ...(error && !answer ? [element("span", "note while-offline", "This is looked up once the connection is back.")] : []),
  ]);
}

const poll = new Poll("estimate", 2000, () => ({ ...asked.parameters(), item: asked.item }),
  (answer) => show(answer, null), (error) => show(latest, reason(error)));

// itemOf takes a listed item as the page shows it, with its escapes, for that item.
function itemOf(typed) {
  const items = asked?.listed.map((row) => row.item) ?? [];
  if (asked?.item) items.push(asked.item);
  if (items.includes(typed)) return typed;
  return items.find((item) => visible(item) === typed) ?? (typed === "" ? null : typed);
}

byId("lookup-form").addEventListener("submit", (event) => {
  event.preventDefault();
  go({ item: itemOf(input.value) });
});

// question is null while nothing can be looked up. Its key changes when its parameters are of another group or span.
export function showLookup(question) {
  asked = question;
  const item = question?.item ?? null;
  const isNew = poll.follow(item === null ? null : [question.key, item]);
  if (!isNew) return;
  input.value = visible(item ?? "");
  show(null, null);
}
