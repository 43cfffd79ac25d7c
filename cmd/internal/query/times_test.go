package query

import (
	"regexp"
	"strings"
	"testing"
)

const lineAt1405 = `192.0.2.1 - - [13/Jan/2024:14:05:00 -0700] "GET /a HTTP/1.1" 200 5` + "\n"

// In each case the row meets the condition as a time. If there is a note, it does not as text.
func TestFollowingTheNoteOnTimesFindsTheRow(t *testing.T) {
	advice := regexp.MustCompile(`; (?:to take in the whole day, )?compare (.*?) with (.*?)(?:, where a time .*)?\n$`)
	for _, c := range []struct {
		value, operator, other string
		hasNote                bool
	}{
		{"2024-01-13 14:05:00-07:00", ">", "datetime('2024-01-13 21:00')", true},
		{"2024-01-13 14:05:00-07:00", ">", "'2024-01-13T20:00'", true},
		{"2024-01-13 14:05:00-0700", ">", "'2024-01-13 22:00:00+01'", true},
		{"2024-01-13T14:05:00Z", "<", "'2024-01-13 15:00:00'", true},
		{"2024-01-13 14:05:00+00:00", "=", "'2024-01-13 14:05:00'", true},
		{"2024-01-13T14:05:00.250", "<", "'2024-01-13 14:05:00.750'", true},
		{"13 Jan 2024 14:05:00 -0700", ">", "'2024-01-13 21:00'", true},
		{"2024-01-13 14:05:00", "<", "unixepoch('2024-02-01')", true},
		{"2024-01-13 14:05:00", ">", "julianday('2024-01-01')", true},
		{"2024-01-13 23:05:00-07:00", "=", "'2024-01-13'", true},
		{"2024-01-13 14:05:00", "<=", "date('2024-01-13')", true},
		{"2024-01-13", ">=", "datetime('2024-01-13')", true},
		{"2024-01-13 14:05:00-07:00", ">", "'2024-01-13 14:00:00-07:00'", false},
		{"2024-01-13 14:05:00", ">", "datetime('2024-01-13 14:00')", false},
		{"2024-01-13 14:05:00+00:00", ">=", "'2024-01-13 14:05'", false},
		{"2024-01-13T14:05:00-07:00", ">=", "'2024-01-13'", false},
		{"2024-01-13T14:05:00-07:00", "<", "date('2024-01-13', '+1 day')", false},
		{"2024-01-13", "=", "'2024-01-13'", false},
		{"2024-01-13 14:05:00", ">", "2023", false},
		{"soon", ">", "'2024-01-13T20:00'", false},
	} {
		files := []string{writeFile(t, "t.csv", "time,n\n"+c.value+",1\n")}
		count := func(left, right string) (string, string) {
			sql := "SELECT count(*) AS n FROM t WHERE " + left + " " + c.operator + " " + right
			got, notes, err := run(t, Request{SQL: sql, Files: files})
			if err != nil {
				t.Fatalf("%s: %v", sql, err)
			}
			return got, notes
		}
		got, notes := count("time", c.other)
		sides := advice.FindStringSubmatch(notes)
		if (sides != nil) != c.hasNote || c.hasNote && got != "n\n0\n" {
			t.Errorf("%v: got %q, %q", c, got, notes)
			continue
		}
		if c.hasNote {
			got, notes = count(sides[1], sides[2])
		}
		if got != "n\n1\n" || notes != "" {
			t.Errorf("%v: at last got %q, %q", c, got, notes)
		}
	}
}

func TestTheNoteOnTimesFollowsAColumn(t *testing.T) {
	files := []string{
		writeFile(t, "t.log", lineAt1405), writeFile(t, "j.jsonl", `{"at":"2024-01-13T21:05:00Z"}`+"\n"),
		"p=../files/parquet/testdata/duckdb-times.parquet",
		writeFile(t, "late.csv", "n,at\n"+strings.Repeat("12345678,\n", manyRows)+"1,2024-01-13T21:05:00Z\n"),
	}
	for sql, want := range map[string]string{
		"SELECT 1 FROM t WHERE $x < time":                                        "unixepoch(time)",
		"SELECT 1 FROM t WHERE time NOT BETWEEN $x AND $x":                       "unixepoch(time)",
		"SELECT 1 FROM t a WHERE a.time NOT IN ('x', $x)":                        "unixepoch(a.time)",
		"SELECT 1 FROM t WHERE time > (SELECT $x)":                               "unixepoch(time)",
		"SELECT count(*) FROM t HAVING max(time) > $x":                           "unixepoch(max(time))",
		"WITH r(seen) AS (SELECT time FROM t) SELECT seen > $x FROM r":           "unixepoch(seen)",
		"CREATE TEMP VIEW v AS SELECT * FROM t; SELECT 1 FROM v WHERE time > $x": "unixepoch(time)",
		"CREATE TABLE z AS SELECT at FROM j; DELETE FROM z WHERE at > $x":        "unixepoch(at)",
		"SELECT 1 FROM p WHERE utc > $x":                                         "unixepoch(utc)",
		"SELECT 1 FROM late WHERE at > $x":                                       "unixepoch(at)",
		"SELECT 1 FROM t JOIN j ON time = at":                                    "with unixepoch(at)",
		"SELECT 1 FROM j WHERE at > '2024/01/13'":                                "ISO 8601",
		"SELECT 1 FROM (SELECT datetime(time) AS time FROM t) WHERE time > $x":   "",
		"UPDATE t SET time = datetime(time); SELECT 1 FROM t WHERE time > $x":    "",
		"WITH j AS (SELECT $x AS at) SELECT 1 FROM j WHERE at > $x":              "",
	} {
		sql = strings.ReplaceAll(sql, "$x", "datetime('2024-01-13 21:00')")
		_, notes, err := run(t, Request{SQL: sql, Files: files})
		notes, _, _ = strings.Cut(notes, "note: the SQL never reads")
		if err != nil || !strings.Contains(notes, want) || strings.Count(notes, "\n") != min(len(want), 1) {
			t.Errorf("%s: got %q, %v; want %q", sql, notes, err, want)
		}
	}
}

func TestTheNoteOnTimesSeesAColumnKeptAsText(t *testing.T) {
	request := Request{SQL: "SELECT 1 FROM t WHERE time > '2024-01-13T20:00'"}
	request.Files, request.FileOptions.AllText = []string{writeFile(t, "t.log", lineAt1405)}, true
	if _, notes, err := run(t, request); err != nil || !strings.Contains(notes, "unixepoch(time)") {
		t.Errorf("got %q, %v", notes, err)
	}
}
