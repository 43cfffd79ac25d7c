/**
 * Finds a file in the package that npm has chosen for this platform.
 * @param {string} name
 */
function fileOf(name) {
  const owner = `freqsql-${process.platform}-${process.arch}`;
  try {
    return require.resolve(`${owner}/${name}`);
  } catch (cause) {
    throw new Error(`freqsql needs the package ${owner}; install that too, if there is one for this platform`, {
      cause,
    });
  }
}

module.exports = { fileOf };
