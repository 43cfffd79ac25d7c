package files

import (
	"archive/tar"
	"archive/zip"
	"io"
	"strings"
	"testing"
)

func TestLostZeroGetsANote(t *testing.T) {
	for content, note := range map[string]string{
		"python,n\n3.10,1\n3.10,1\n3.9,1\n3.11,1\n": `t.csv:2: "3.10" in column "python" is read as the number 3.1; if it is a version or a code, give --text python`,
		"v;n\n1,9;1\n1,20;1\n":                      `t.csv:3: "1,20" in column "v" is read as the number 1.2;`,
		"v\n1.10\n1.25\n1.100\n":                    "--text v",
		"os_version\n22.04\n22.10\n":                "--text os_version",
		"price\n3.10\n3.25\n7\n":                    "",
		"price\n3.00\n3.5\n":                        "",
		"price\n\"1,250\"\n3.5\n":                   "",
	} {
		if _, notes, err := read(t, "t.csv", content); err != nil || !strings.Contains(notes, note) || note == "" && notes != "" {
			t.Errorf("%q: got %v, with notes %q", content, err, notes)
		}
	}
}

func TestLogsWithOtherNames(t *testing.T) {
	for _, name := range []string{"syslog", "syslog.1", "access_log", "access.log-20240314", "app.log.2024-03-14", "messages-20240314.gz"} {
		for _, content := range []string{
			"Mar 14 10:00:01 web up\nMar 14 10:00:02 web down\n",
			"Mar 14 10:00:01 web up, 1 left\nMar 14 10:00:02 web down, 2 left\n",
			"2024-03-14 10:00:01,123 INFO up\n2024-03-14 10:00:02,456 INFO down\n",
			"2024-03-14T10:00:01Z failed\nTraceback\nValueError\n",
			"GET /a\nGET /b,c\n",
		} {
			want, _, _ := read(t, "--input lines t=-", content)
			if got, notes, err := read(t, name, content); err != nil || got != defaultName(name)+" "+want || notes != "" {
				t.Errorf("%s with %q: got %s, %v, with notes %q", name, content, got, err, notes)
			}
		}
	}
	got, notes, err := read(t, "t=-", "Mar 14 10:00:01 web up\n")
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
		want, _, wantErr := read(t, "t.csv", content)
		for _, name := range []string{"syslog", "access_log", "access.log-20240314", "export"} {
			if got, _, err := read(t, name, content); strings.TrimPrefix(got, defaultName(name)+" ") != want || (err == nil) != (wantErr == nil) {
				t.Errorf("%s with %q: got %s, %v; want %s, %v", name, content, got, err, want, wantErr)
			}
		}
	}
}

func TestTwoTables(t *testing.T) {
	const meetings = "Meetings,,,\nwho,when,org,\nAnn,Oct,Acme,\nBob,Nov,Acme,\n,,,\nwho,when,place,cost\nAnn,Dec,Rome,free\n"
	for _, c := range []struct{ args, content, want string }{
		{"t.csv", meetings, "two tables, with headers on lines 2 and 6; give --header-line 6 for the second, or for the first pipe the file through head -n 5 and give --header-line 2"},
		{"--header-line 6 t.csv", meetings, `{cost TEXT}] | "Ann" "Dec" "Rome" "free"`},
		{"--header-line 2 t.csv", meetings[:strings.Index(meetings, "who,when,place")], `{org TEXT}] | "Ann" "Oct" "Acme" | "Bob" "Nov" "Acme"`},
		{"--header-line 2 t.csv", meetings, "t.csv:6: a second table seems to start here"},
		{"t.csv", "who,org\nAnn,Acme\n\nwho,place\nBob,Rome\n", "lines 1 and 4"},
		{"t.csv", "who,org\nAnn,Acme\n\nTrips\nwho,place,cost\nBob,Rome,1\n", "lines 1 and 5"},
		{"t.csv", "item,n,,\na,1,,\nb,2,,\nc,3,,\n,,,\nw,x,y,z\n1,2,3,4\n", "lines 1 and 6"},
		{"t.csv", "Report,,\nRegion,North,\nBy,Ann,\nDay,2024-01-13,\n,,\nsku,qty,p\na,1,2\n", "[{sku TEXT}"},
	} {
		got, notes, err := read(t, c.args, c.content)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got+notes, c.want) {
			t.Errorf("%s with %q: got %s, with notes %q", c.args, c.content, got, notes)
		}
	}
}

func TestEmptyFilesAmongOthers(t *testing.T) {
	files{"a.csv": "n\n1\n", "b.csv": "n\n2\n", "0.csv": "", "blank.csv": byteOrderMark + "\r\n \n", "0.gz": gzipped(""), "0.log": ""}.create(t)
	const both = "[{n INTEGER}] | 1 | 2"
	for args, want := range map[string]string{
		"t=a.csv t=0.csv t=b.csv":             both,
		"t=0.csv t=- t=0.gz t=a.csv t=b.csv":  both,
		"t=0.log t=a.csv t=b.csv t=blank.csv": both,
		"t=0.log t=0.log":                     "[{line TEXT}]",
		"t=0.csv t=blank.csv":                 "blank.csv is empty; want a header row that names the columns",
	} {
		got, _, err := readWith(t, strings.Fields(args), Options{}, "")
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %s", args, got)
		}
	}
}

func TestForeignFormatsAreNamed(t *testing.T) {
	tarred := func(format tar.Format) string {
		var packed strings.Builder
		w := tar.NewWriter(&packed)
		must(0, w.WriteHeader(&tar.Header{Name: "a.csv", Format: format}))
		must(0, w.Close())
		return packed.String()
	}
	zipped := func(name string) string {
		var packed strings.Builder
		w := zip.NewWriter(&packed)
		must(io.WriteString(must(w.Create(name)), "a\n"))
		must(0, w.Close())
		return packed.String()
	}
	for content, want := range map[string]string{
		gzipped(tarred(tar.FormatGNU)):  "tar archive",
		zstded(tarred(tar.FormatUSTAR)): "tar archive",
		zipped("a.csv"):                 "zip archive",
		zipped("xl/workbook.xml"):       "spreadsheet in its own format",
		gzipped(gzipped("a\n")):         "packed again",
		"BZh11AY&SY\x01":                "bzip2 -dc",
		"\xfd7zXZ\x00\x00":              "xz -dc",
		"SQLite format 3\x00\x10":       "--db",
	} {
		for _, args := range []string{"t=-", "t.log", "--input jsonl t=-"} {
			if _, _, err := read(t, args, content); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v; want %q", args, err, want)
			}
		}
	}
}
