// Says what a summary's figures mean, as far as they need it.

import { isExact } from "./format.js";

const isDistinct = (summary) => /^\s*topk_distinct/i.test(summary.call);

// rangeMeaning allows for the summaries whose bounds are only probable.
export function rangeMeaning(summary) {
  const isProbable = isDistinct(summary) || summary.kind === "estimates";
  return `≈ marks an estimate or a rounded figure. The true count is ${isProbable ? "very likely" : "always"} within the range beside it.`;
}

export function rankingMeaning(summary, rows) {
  const has = (test) => rows.some(test);
  return [
    isDistinct(summary) && rows.length > 0 && "Each count is of different members, such as visitors, and not of rows.",
    has((row) => !isExact(row) || row.rate != null) && rangeMeaning(summary),
    has((row) => row.certain === false) && "“Not certain” means that an item which is not listed may have a higher count.",
    has((row) => row.residual != null) && "A residual is the part of a count that no listed prefix below it covers.",
    has((row) => row.stands_out) && "Orange marks a prefix with several times the weight of any other as narrow.",
  ].filter(Boolean).join(" ");
}
