// Shows text from the database so that it cannot hide characters or reorder its neighbours.

import { byId, element } from "./dom.js";

// These are part of how an emoji or a word is written, as the joiners are in Persian and in the scripts of India.
const meaningful = [
  /(?<=\p{Extended_Pictographic})\uFE0F|\uFE0F(?=\u20E3)/u,
  /(?<=[\p{Extended_Pictographic}\p{Emoji_Modifier}\uFE0F])\u200D(?=\p{Extended_Pictographic})/u,
  /(?<=\u{1F3F4}[\u{E0061}-\u{E007A}]{0,6})[\u{E0061}-\u{E007A}\u{E007F}]/u,
  /(?<=[\u0600-\u0DFF])[\u200C\u200D](?=[\u0600-\u0DFF])/u,
].map((pattern) => pattern.source).join("|");
// Controls, format and bidi characters, blanks other than the space, and a space at either end.
const invisible = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800]|(?! )\p{Zs}|^ | $/u.source;
const unseen = new RegExp(`((?!${meaningful})(?:${invisible}))`, "gu");
const names = new Map([["\n", "\\n"], ["\r", "\\r"], ["\t", "\\t"], [" ", "␣"]]);

function escape(character) {
  const code = character.codePointAt(0).toString(16).toUpperCase();
  return names.get(character) ?? `\\u{${code.padStart(4, "0")}}`;
}

export const visible = (text) => text.replace(unseen, escape);

// groupName quotes a key that could be taken for the name of NULL or of the empty text.
export function groupName(key) {
  if (key === null) return "(NULL)";
  if (key === "") return "(empty text)";
  return /^[(“]/.test(key) ? `“${visible(key)}”` : visible(key);
}

// shortened keeps both ends, where long keys tend to differ.
export function shortened(text) {
  const characters = [...text];
  return characters.length <= 80 ? text : `${characters.slice(0, 45).join("")}…${characters.slice(-30).join("")}`;
}

const styled = (text) => text.split(unseen).map((part, i) => (i % 2 ? element("span", "escape", escape(part)) : part)).filter((part) => part !== "");

// Three lines of the narrowest column hold at least this many characters.
const alwaysWhole = 24;

// literal styles each escape, so that it differs from an item that spells the same escape out.
// One that may be cut opens in full, by mouse, touch or keyboard.
export function literal(text, className = "") {
  const node = element("bdi", `literal ${className}`.trim(), ...styled(text));
  if (visible(text).length <= alwaysWhole) return node;
  node.tabIndex = 0;
  node.role = "button";
  const open = (event) => {
    event.preventDefault();
    byId("whole-text").replaceChildren(...styled(text));
    byId("whole").showModal();
  };
  node.addEventListener("click", open);
  node.addEventListener("keydown", (event) => (event.key === "Enter" || event.key === " ") && open(event));
  return node;
}
