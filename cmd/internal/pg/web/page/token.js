// Keeps the access token, and asks for it.

import { byId, setText } from "./dom.js";

const storageKey = "freqsql-token";
// No request can carry such a token. One that is sent without is refused, like any other that is wrong.
const hasControl = /\p{Cc}/u;
let token = null;

try {
  token = localStorage.getItem(storageKey);
} catch {
  // Storage is blocked, so the token lasts until the page closes.
}

function remember(value) {
  token = value;
  try {
    localStorage.setItem(storageKey, value);
  } catch {
    // As above.
  }
}

export function authorization() {
  if (!token || hasControl.test(token)) return {};
  // A header holds bytes, and fetch takes one character for each.
  const encoded = String.fromCharCode(...new TextEncoder().encode(token));
  return { Authorization: `Bearer ${encoded}` };
}

// takeTokenFromAddress moves a token out of the address, where it would be seen and bookmarked.
export function takeTokenFromAddress() {
  if (!location.hash.startsWith("#token=")) return false;
  // In a token, a plus sign is not a space.
  remember(new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token"));
  history.replaceState(null, "", "#/");
  return true;
}

export function askForToken() {
  setText(byId("token-error"), token ? "The server refused that token." : "");
  byId("token").focus();
}

export function onToken(listener) {
  byId("token-form").addEventListener("submit", (event) => {
    event.preventDefault();
    remember(byId("token").value.trim());
    byId("token").value = "";
    listener();
  });
}
