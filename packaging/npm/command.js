#!/usr/bin/env node

const { spawn } = require("node:child_process");
const { constants } = require("node:os");
const { fileOf } = require("./platform.js");

const isWindows = process.platform === "win32";
const program = fileOf(isWindows ? "freqsql.exe" : "freqsql");
const words = process.argv.slice(2);

// Node closes inherited descriptors in a program that it starts, so those that an argument names are handed on.
const descriptors = words.flatMap((word) => /\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(word)?.slice(1).map(Number) ?? []);

// From Node 22.15 the command can take the place of this process, and so get every signal itself.
if (process.execve && !isWindows && descriptors.length === 0) process.execve(program, ["freqsql", ...words], process.env);

const length = Math.max(2, ...descriptors) + 1;
const stdio = Array.from({ length }, (_, number) => (number <= 2 || descriptors.includes(number) ? number : "ignore"));
const command = spawn(program, words, { stdio });
// The terminal sends Ctrl-C to the command too, which would take a second one as a wish to end at once.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => command.kill("SIGTERM"));
command.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
