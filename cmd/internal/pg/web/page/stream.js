// Follows the server's events, and reconnects. It uses fetch because EventSource cannot send a token.

import { parse, reason, request } from "./api.js";

// The server sends a status every 2 s, so a longer silence is a dead connection.
const silenceMilliseconds = 6000;
const retryMilliseconds = 1000;

async function read(response, onData, onEvent) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const { done, value } = await reader.read();
    if (done) return;
    onData();
    const blocks = (rest + value).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      const lines = block.split("\n");
      const field = (name) => lines.filter((line) => line.startsWith(name)).map((line) => line.slice(name.length)).join("\n");
      const data = field("data:");
      if (data) onEvent(field("event:").trim(), parse(data));
    }
  }
}

// openStream returns the function that closes the stream.
export function openStream(parameters, { onEvent, onLost, onRefused }) {
  let closed = false;
  let attempt;

  async function connect() {
    attempt = new AbortController();
    let watchdog;
    const resetWatchdog = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => attempt.abort(), silenceMilliseconds);
    };
    resetWatchdog();
    try {
      await read(await request("stream", parameters, attempt.signal), resetWatchdog, (name, data) => closed || onEvent(name, data));
    } finally {
      clearTimeout(watchdog);
      attempt.abort();
    }
  }

  async function keepConnected() {
    while (!closed) {
      let failure = null;
      try {
        await connect();
      } catch (error) {
        failure = error;
      }
      if (closed) return;
      if (failure?.status === 401) return onRefused();
      onLost(reason(failure));
      await new Promise((resolve) => setTimeout(resolve, retryMilliseconds));
    }
  }

  keepConnected();
  return () => {
    closed = true;
    attempt.abort();
  };
}
