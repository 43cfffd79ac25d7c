// Reads the server's JSON.

import { authorization } from "./token.js";

export class APIError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

// parse gives an integer past 2^53 as a string, which keeps its digits.
export function parse(json) {
  if (!/\d{16}/.test(json)) return JSON.parse(json);
  const losesDigits = (token) => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return JSON.parse(json.replace(stringOrNumber, (token) => (losesDigits(token) ? `"${token}"` : token)));
}

// query leaves out null, but keeps the empty string, which is a group or an item like any other.
export function query(parameters) {
  return new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null)).toString();
}

// The server and any proxy limit the length of an address. A refusal lowers this.
let longestGroup = 30_000;
const lengthOf = (group) => query({ group }).length;
export const canRequest = (group) => lengthOf(group) < longestGroup;

export async function request(route, parameters, signal) {
  const response = await fetch(`api/${route}?${query(parameters)}`, { headers: authorization(), cache: "no-store", signal });
  if (response.ok) return response;
  if ([414, 431].includes(response.status) && parameters.group) longestGroup = Math.min(longestGroup, lengthOf(parameters.group));
  const body = await response.json().catch(() => ({}));
  throw new APIError(response.status, body.error ?? `the server answered ${response.status}`);
}

export async function get(route, parameters) {
  const response = await request(route, parameters, AbortSignal.timeout(20_000));
  return parse(await response.text());
}

export const reason = (error) => (error instanceof APIError ? error.message : "the server does not answer");

// A Poll repeats one request, and drops the answers to a request that it has since replaced.
export class Poll {
  #key = null;
  #run = null;

  // parameters is a function because a span such as "the last hour" moves between requests.
  constructor(route, milliseconds, parameters, show, fail) {
    Object.assign(this, { route, milliseconds, parameters, show, fail });
  }

  // follow starts afresh, and returns true, when key changes. A null key stops the poll.
  follow(key) {
    const signature = key === null ? null : JSON.stringify(key);
    if (signature === this.#key) return false;
    this.#key = signature;
    this.#run = key === null ? null : {};
    if (this.#run) this.#repeat(this.#run);
    return true;
  }

  async #repeat(run) {
    while (run === this.#run) {
      try {
        const answer = await get(this.route, this.parameters());
        if (run === this.#run) this.show(answer);
      } catch (error) {
        if (run === this.#run) this.fail(error);
      }
      await new Promise((resolve) => setTimeout(resolve, this.milliseconds));
      await new Promise(requestAnimationFrame); // a hidden tab waits here
    }
  }
}
