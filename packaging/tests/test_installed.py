import hashlib
import sys
import unittest

from support import PACKAGES, ROOT, TOP_URL, follow_page, installed, run


def run_node(code):
    imports = """
const freqsql = require("freqsql");
const { DatabaseSync } = require("node:sqlite");
const Better = require(process.env.BETTER);
"""
    return run(installed(), "node", "-e", imports + code, BETTER=str(ROOT / "packaging/node_modules/better-sqlite3"))


class Installed(unittest.TestCase):
    def test_checksums(self):
        sums = dict(reversed(line.split("  ")) for line in (PACKAGES / "SHA256SUMS").read_text().splitlines())
        files = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in PACKAGES.glob("freqsql-*")}
        self.assertEqual(sums, files)

    def test_commands(self):
        for command in ("site/bin/freqsql", "node_modules/.bin/freqsql"):
            shown = run(installed(), "sh", "-c", f"cut -d, -f3 testdata/requests.csv | {command} top -k 1 --raw-csv")
            self.assertIn(f"1,{TOP_URL},432,", shown)
            self.assertEqual(run(installed(), "sh", "-c", f"{command} top missing.log; echo $?"), "1\n")
            shown = run(installed(), "sh", "-c", f"{command} top url /dev/fd/3 --raw-csv 3<testdata/requests.csv")
            self.assertIn(f"1,{TOP_URL},432,", shown)

    def test_a_command_is_the_process_that_was_started(self):
        for command in ("site/bin/freqsql", "node_modules/.bin/freqsql"):
            script = f"""
mkfifo rows; {command} top rows >/dev/null & pid=$!
exec 3>rows; cat /proc/$pid/comm 2>/dev/null || basename "$(ps -o comm= -p $pid)"; exec 3>&-
wait; rm rows
"""
            self.assertEqual(run(installed(), "sh", "-c", script), "freqsql\n")

    def test_pages(self):
        for page in ("docs/install.md", "docs/guides/trending.md"):
            follow_page(self, page, "python", sys.executable, "-")
        follow_page(self, "docs/install.md", "js", "node", "--input-type=module", "-")

    def test_python_loads_twice_and_says_when_it_cannot(self):
        code = """
import sqlite3, freqsql
db = sqlite3.connect(":memory:")
freqsql.load(db)
unfinished = db.execute("SELECT topk(column1, 1) FROM (VALUES (1), (2), (3)) GROUP BY column1")
freqsql.load(db)
print(len(unfinished.fetchall()))
class WithoutExtensions(sqlite3.Connection):
    enable_load_extension = property()
for wrong in (sqlite3.connect(":memory:", factory=WithoutExtensions), "app.db"):
    try:
        freqsql.load(wrong)
    except (sqlite3.NotSupportedError, TypeError) as error:
        print(error)
"""
        shown = run(installed(), sys.executable, "-c", code)
        self.assertRegex(shown, "^3\n.*--enable-loadable-sqlite-extensions.*\nwant a connection")

    def test_each_binding_of_node(self):
        code = """
freqsql.load(db);
db.exec(`CREATE TABLE s (q); CREATE VIRTUAL TABLE top USING freqsql(source = s, call = 'topk(q, 1)')`);
freqsql.load(db);
db.exec("WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 3000) INSERT INTO s SELECT 'tea' FROM n");
console.log(db.prepare("SELECT count FROM top").get().count);
"""
        for database in ('new DatabaseSync(":memory:", { allowExtension: true })', 'new Better(":memory:")'):
            self.assertEqual(run_node(f"const db = {database}; {code}"), "3000\n")

    def test_node_says_how_to_allow_extensions(self):
        code = 'try { freqsql.load(new DatabaseSync(":memory:")); } catch (error) { console.log(error.message); }'
        self.assertIn("allowExtension: true", run_node(code))
