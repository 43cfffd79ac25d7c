// The address holds the whole view, so that each view has a link.

import { query } from "./api.js";

// A span is from and to, or last: the seconds up to the present, so that it moves with the clock.
const fields = ["name", "group", "from", "to", "last", "item"];
export const noSpan = { from: null, to: null, last: null };

export function currentRoute() {
  const prefix = "#/summary?";
  const parameters = new URLSearchParams(location.hash.startsWith(prefix) ? location.hash.slice(prefix.length) : "");
  const route = Object.fromEntries(fields.map((field) => [field, parameters.get(field)]));
  if (!/^[1-9]\d{0,9}$/.test(route.last)) route.last = null;
  return route;
}

export const link = (route) => (route.name == null ? "#/" : `#/summary?${query(route)}`);

export function go(changes) {
  location.hash = link({ ...currentRoute(), ...changes });
}

// redirect is go without an entry in the browser's history.
export function redirect(changes) {
  location.replace(link({ ...currentRoute(), ...changes }));
}
