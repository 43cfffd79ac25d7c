// Runs SQL in one engine for ../engine.go. Each line of input is a statement as a JSON string.
// Each line of output has its rows as text and the time that it took, or an error.
const readline = require('node:readline');

const engines = {
  async ClickHouse() {
    const session = new (require('chdb').Session)();
    return {
      run: (sql) => session.query(sql, 'JSONCompactStringsEachRow'),
      rows: (result) => result.split('\n').filter(Boolean).map((line) => JSON.parse(line)),
      close: () => session.cleanup(),
    };
  },
  async DuckDB() {
    const instance = await require('@duckdb/node-api').DuckDBInstance.create(':memory:');
    const connection = await instance.connect();
    return {
      run: (sql) => connection.run(sql),
      rows: async (result) => (await result.getRows()).map((row) => row.map(String)),
      close: () => connection.closeSync(),
    };
  },
};

async function serve(name) {
  const engine = await engines[name]();
  for await (const line of readline.createInterface({ input: process.stdin })) {
    try {
      const sql = JSON.parse(line);
      const start = process.hrtime.bigint();
      const result = await engine.run(sql);
      const nanoseconds = Number(process.hrtime.bigint() - start);
      console.log(JSON.stringify({ nanoseconds, rows: await engine.rows(result) }));
    } catch (error) {
      console.log(JSON.stringify({ error: String(error) }));
    }
  }
  engine.close();
}

serve(process.argv[2]);
