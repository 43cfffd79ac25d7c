// Shows text from the database so that it cannot hide characters or reorder its neighbours.

import { element } from "./dom.js";

// Controls, format and bidi characters, blanks other than the space, and a space at either end.
const unseen = /([\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800]|(?! )\p{Zs}|^ | $)/gu;
const names = new Map([["\n", "\\n"], ["\r", "\\r"], ["\t", "\\t"], [" ", "␣"]]);

function escape(character) {
  const code = character.codePointAt(0).toString(16).toUpperCase();
  return names.get(character) ?? `\\u{${code.padStart(4, "0")}}`;
}

export const visible = (text) => text.replace(unseen, escape);

// literal styles each escape, so that it differs from an item that spells the same escape out.
export function literal(text, className = "") {
  const parts = text.split(unseen).map((part, i) => (i % 2 ? element("span", "escape", escape(part)) : part));
  const node = element("bdi", `literal ${className}`.trim(), ...parts.filter((part) => part !== ""));
  node.title = visible(text);
  return node;
}
