/** A database of node:sqlite or better-sqlite3. */
export interface Database {
  prepare(sql: string): { get(): unknown };
  loadExtension(path: string): unknown;
}

/** Adds the functions to a database, unless it has them. */
export function load(database: Database): void;

/** Returns the path of the extension, for another binding of SQLite. */
export function getLoadablePath(): string;
