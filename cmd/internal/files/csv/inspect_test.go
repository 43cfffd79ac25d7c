package csv_test

import (
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
)

func TestLogsWithOtherNames(t *testing.T) {
	for _, name := range []string{
		"syslog", "syslog.1", "access_log", "access.log-20240314", "app.log.2024-03-14", "messages-20240314.gz",
	} {
		for _, content := range []string{
			"Mar 14 10:00:01 web up\nMar 14 10:00:02 web down\n",
			"Mar 14 10:00:01 web up, 1 left\nMar 14 10:00:02 web down, 2 left\n",
			"2024-03-14 10:00:01,123 INFO up\n2024-03-14 10:00:02,456 INFO down\n",
			"2024-03-14T10:00:01Z failed\nTraceback\nValueError\n",
			"GET /a\nGET /b,c\n",
		} {
			want, _, _ := filestest.Read(t, "--input lines t=-", content)
			if got, notes, err := filestest.Read(t, name, content); err != nil || withoutName(got) != want ||
				notes != "" {
				t.Errorf("%s with %q: got %s, %v, with notes %q", name, content, got, err, notes)
			}
		}
	}
	got, notes, err := filestest.Read(t, "t=-", "Mar 14 10:00:01 web up\n")
	if err != nil || got != `[{line TEXT}] | "Mar 14 10:00:01 web up"` || !strings.Contains(notes, "--input csv") {
		t.Errorf("piped: got %s, %v, with notes %q", got, err, notes)
	}
}

func TestTablesWithTheNamesOfLogs(t *testing.T) {
	for _, content := range []string{
		"time,event\nMar 14 10:00:01 CET,up\nMar 14 10:00:02 CET,down\n",
		"full name\nAnn Lee\n",
		"message\nMar 14 10:00:01 web up\nMar 14 10:00:02 web down\n",
		"Exported at 10:00:01 by Ann\n\nurl,n\n/a,1\n",
		"1/13/2024 10:00:01 AM,up\n1/13/2024 10:00:02 AM,down\n",
		"url,n\n/a,1\n/b\n",
	} {
		want, _, wantErr := filestest.Read(t, "t.csv", content)
		for _, name := range []string{"syslog", "access_log", "access.log-20240314", "export"} {
			if got, _, err := filestest.Read(t, name, content); withoutName(got) != want ||
				(err == nil) != (wantErr == nil) {
				t.Errorf("%s with %q: got %s, %v; want %s, %v", name, content, got, err, want, wantErr)
			}
		}
	}
}

func TestTwoTables(t *testing.T) {
	const meetings = "Meetings,,,\nwho,when,org,\nAnn,Oct,Acme,\nBob,Nov,Acme,\n,,,\nwho,when,place,cost\n" +
		"Ann,Dec,Rome,free\n"
	for _, c := range []struct{ args, content, want string }{
		{"t.csv", meetings,
			"two tables, with headers on lines 2 and 6; give --header-line 6 for the second, " +
				"or for the first pipe the file through head -n 5 and give --header-line 2"},
		{"--header-line 6 t.csv", meetings, `{cost TEXT}] | "Ann" "Dec" "Rome" "free"`},
		{"--header-line 2 t.csv", meetings[:strings.Index(meetings, "who,when,place")],
			`{org TEXT}] | "Ann" "Oct" "Acme" | "Bob" "Nov" "Acme"`},
		{"--header-line 2 t.csv", meetings, "t.csv:6: a second table seems to start here"},
		{"t.csv", "who,org\nAnn,Acme\n\nwho,place\nBob,Rome\n", "lines 1 and 4"},
		{"t.csv", "who,org\nAnn,Acme\n\nTrips\nwho,place,cost\nBob,Rome,1\n", "lines 1 and 5"},
		{"t.csv", "item,n,,\na,1,,\nb,2,,\nc,3,,\n,,,\nw,x,y,z\n1,2,3,4\n", "lines 1 and 6"},
		{"t.csv", "Report,,\nRegion,North,\nBy,Ann,\nDay,2024-01-13,\n,,\nsku,qty,p\na,1,2\n", "[{sku TEXT}"},
	} {
		got, notes, err := filestest.Read(t, c.args, c.content)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got+notes, c.want) {
			t.Errorf("%s with %q: got %s, with notes %q", c.args, c.content, got, notes)
		}
	}
}

func TestExtraFieldsThatMayHoldDataAreRefused(t *testing.T) {
	for _, content := range []string{"name,qty\nAnn,1,,x\n", "greeting\nhello\nhello,\n"} {
		if got, _, err := filestest.Read(t, "t=-", content); err == nil || !strings.Contains(err.Error(),
			"wrong number of fields") {
			t.Errorf("%q: got %s, %v", content, got, err)
		}
	}
}

// withoutName drops what stands before a table's columns.
func withoutName(table string) string { return table[max(strings.IndexByte(table, '['), 0):] }
