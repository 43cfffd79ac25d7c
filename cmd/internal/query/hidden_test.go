package query

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestHiddenColumnsOfALog(t *testing.T) {
	const (
		found   = `192.0.2.1 - - [13/Jan/2024:14:05:00 -0700] "GET /a HTTP/1.1" 200 5`
		missing = `192.0.2.2 - - [13/Jan/2024:14:05:01 -0700] "GET /b HTTP/1.1" 404 7`
	)
	files := []string{
		writeFile(t, "access.log", ""), writeFile(t, "access.log.1", found+"\n"+missing+"\n"), writeFile(t,
			"access.log.2", "stray\nlines\n"),
		writeFile(t, "hosts.csv", "ip,name\n192.0.2.2,bob\n"), writeFile(t, "iis.log", "#Fields: c-ip n\n::1 2\n"),
	}
	_, _, err := run(t, Request{SQL: "SELECT uri FROM access", Files: files})
	if err == nil || !strings.Contains(err.Error(), "line, ip, user, time, method, url") {
		t.Errorf("a mistyped column: got %v", err)
	}
	rotated := []string{writeFile(t, "fresh.log", "stray\n"), writeFile(t, "fresh.log.1", found+"\n")}
	out, _, err := run(t, Request{SQL: "SELECT max(url) FROM fresh", Files: rotated})
	if err != nil || !strings.Contains(out, "/a") {
		t.Errorf("after a stray line in the newest file: got %q, %v", out, err)
	}
	const unfit = "access.log.2:1: 2 lines do not fit"
	for _, c := range []struct{ sql, want, note string }{
		{"SELECT * FROM access LIMIT 1", "line FOUND", ""},
		{"SELECT sum(bytes) AS n FROM access", "n 12", unfit},
		{"SELECT * FROM access WHERE status = 404", "line MISSING", unfit},
		{"SELECT * FROM access a JOIN hosts ON a.ip = hosts.ip", "line,ip,name MISSING,192.0.2.2,bob", unfit},
		{"SELECT * FROM access AS a, temp.access b, (SELECT 1 AS n) WHERE a.bytes < b.bytes",
			"line,line,n FOUND,MISSING,1", unfit},
		{"SELECT a.*, url FROM hosts JOIN access a USING (ip)", "line,url MISSING,/b", unfit},
		{"SELECT * FROM hosts WHERE ip IN (SELECT ip FROM access WHERE rowid = 1)", "ip,name", unfit},
		{"DELETE FROM access WHERE status IS NOT 200; SELECT * FROM access", "line FOUND", unfit},
		{"CREATE INDEX i ON access(url); SELECT DISTINCT * FROM access WHERE url = '/a'", "line FOUND", unfit},
		{"CREATE TEMP VIEW v AS SELECT *, url FROM access; SELECT * FROM v LIMIT 1", "line,url FOUND,/a", unfit},
		// A * passes on the hidden columns that an outer query names, and still does not show them.
		{"WITH r AS (SELECT * FROM access WHERE status = 404) SELECT item FROM summary_rows((SELECT topk(url, 3) " +
			"FROM r))", "item /b", unfit},
		{"SELECT * FROM (SELECT * FROM (SELECT a.*, 7 AS n FROM access a)) WHERE status = 404",
			"line,n MISSING,7", unfit},
		{"CREATE TEMP VIEW v AS SELECT * FROM access; SELECT max(url) AS u FROM v; SELECT * FROM v LIMIT 1",
			"u /b  line FOUND", unfit},
		{"WITH r AS (SELECT * FROM access UNION ALL SELECT * FROM access) SELECT sum(bytes) AS n FROM r",
			"n 24", unfit},
		{"WITH r AS (SELECT * FROM access) SELECT name, url FROM r JOIN hosts USING (ip)", "name,url bob,/b", unfit},
		{"WITH r(x) AS (SELECT * FROM access WHERE status = 404) SELECT x FROM r", "x MISSING", unfit},
		{"SELECT url FROM access WHERE status = 404 AND line IN access", "url /b", unfit},
		{"WITH access AS (SELECT * FROM temp.access) SELECT max(url) AS u FROM access", "u /b", unfit},
		{"SELECT (SELECT * FROM access WHERE status = 404) AS x", "x MISSING", unfit},
		// These know only of line, and give the hidden names to other things.
		{"SELECT substr(line, 1, 1) AS ip, count(*) AS n FROM access GROUP BY ip", "ip,n 1,2 l,1 s,1", ""},
		{"SELECT ip FROM access JOIN hosts ON line LIKE ip || '%'", "ip 192.0.2.2", ""},
		{"SELECT max(ip) AS n FROM (SELECT *, 1 AS ip FROM access)", "n 1", ""},
		{"ALTER TABLE access ADD COLUMN url; SELECT count(url) AS n FROM access", "n 0", ""},
		{`SELECT "c-ip", * FROM iis`, "c-ip,line ::1,::1 2", ""},
		{"SELECT count(*) AS n FROM iis", "n 2", "--input w3c"},
	} {
		var used []string
		for _, path := range files {
			if name, _, _ := strings.Cut(filepath.Base(path), "."); strings.Contains(c.sql, name) {
				used = append(used, path)
			}
		}
		out, notes, err := run(t, Request{SQL: c.sql, Files: used})
		quoted := func(line string) string { return `"` + strings.ReplaceAll(line, `"`, `""`) + `"` }
		got := strings.NewReplacer(quoted(found), "FOUND", quoted(missing), "MISSING", "\n",
			" ").Replace(strings.TrimSpace(out))
		if got != c.want || err != nil || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %q, %q, %v; want %q, %q", c.sql, got, notes, err, c.want, c.note)
		}
	}
}
