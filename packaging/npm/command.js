#!/usr/bin/env node

const { spawn } = require("node:child_process");
const { constants } = require("node:os");
const { fileOf } = require("./platform.js");

const program = fileOf(process.platform === "win32" ? "freqsql.exe" : "freqsql");
const command = spawn(program, process.argv.slice(2), { stdio: "inherit" });
// The terminal sends Ctrl-C to the command too, which would take a second one as a wish to end at once.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => command.kill("SIGTERM"));
command.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
