// Describes what a summary counts.

import { element, setChildren } from "./dom.js";
import { duration } from "./format.js";
import { visible } from "./text.js";

export function showDefinition(node, summary) {
  const facts = [
    `${summary.count} of ${summary.table}`,
    summary.filter && `where ${summary.filter}`,
    summary.group_by && `by ${summary.group_by}`,
    summary.window_seconds && `last ${duration(summary.window_seconds)}`,
    summary.time_column && `dated by ${summary.time_column}`,
    summary.bucket_seconds && `${duration(summary.bucket_seconds)} buckets`,
    summary.keep_seconds && `kept ${duration(summary.keep_seconds)}`,
  ].filter(Boolean);
  setChildren(node, [summary.call, facts], () => [
    element("code", "", visible(summary.call)),
    " ",
    element("span", "", visible(facts.join(" · "))),
  ]);
}
