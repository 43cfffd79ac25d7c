// Says what a summary's figures mean, as far as they need it.

import { count, isExact, moment } from "./format.js";

export const isDistinct = (summary) => /^\s*topk_distinct/i.test(summary.call);

export const isRounded = (row) => [row.count, row.rate ?? 0].some((value) => count(value).startsWith("≈"));
export const roundingMeaning = "≈ marks a rounded figure";

// whatIsMissing takes a ranking or a look-up, and says which rows it may lack.
export function whatIsMissing({ incomplete, from, kept_from: keptFrom }) {
  const notes = [];
  if (incomplete) notes.push("Incomplete: rows may be missing.");
  if (Date.parse(keptFrom) > Date.parse(from)) notes.push(`Incomplete: history is kept only from ${moment(keptFrom)}.`);
  return notes;
}

// rangeMeaning allows for the summaries whose bounds are only probable.
export function rangeMeaning(summary) {
  const isProbable = isDistinct(summary) || summary.kind === "estimates";
  return `≈ marks an estimate or a rounded figure. The true count is ${isProbable ? "very likely" : "always"} within the range beside it.`;
}

export function rankingMeaning(summary, rows) {
  const has = (test) => rows.some(test);
  return [
    isDistinct(summary) && rows.length > 0 && "Each count is of different members, such as visitors, and not of rows.",
    has((row) => !isExact(row)) ? rangeMeaning(summary) : has(isRounded) && `${roundingMeaning}.`,
    has((row) => row.certain === false) && "“Not certain” means that an item which is not listed may have a higher count.",
    has((row) => row.residual != null) && "A residual is the part of a count that no listed prefix below it covers.",
    has((row) => row.stands_out) && "Orange marks a prefix with several times the weight of any other as narrow.",
  ].filter(Boolean).join(" ");
}
