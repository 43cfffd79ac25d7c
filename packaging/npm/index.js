const { fileOf } = require("./platform.js");

/** Returns the path of the extension, for another binding of SQLite. */
function getLoadablePath() {
  const suffix = process.platform === "win32" ? ".dll" : process.platform === "darwin" ? ".dylib" : ".so";
  return fileOf(`freqsql${suffix}`);
}

/**
 * Adds the functions to a database of node:sqlite or better-sqlite3, unless it has them.
 * @param {import("./index.d.ts").Database} database
 */
function load(database) {
  if (database.prepare("SELECT 1 FROM pragma_function_list WHERE name = 'summary_merge'").get()) return;
  const path = getLoadablePath();
  try {
    database.loadExtension(path);
  } catch (cause) {
    if (!/not allowed/.test(String(cause))) throw cause;
    throw new Error("open the database with new DatabaseSync(path, { allowExtension: true })", { cause });
  }
}

module.exports = { getLoadablePath, load };
