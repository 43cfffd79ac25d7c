package files_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
)

func TestSurprisesGetOneNote(t *testing.T) {
	for _, c := range []struct{ content, want, note string }{
		{"version\n3.1\n3.10\n3.10\n3.9\n", "{version REAL}",
			`:3: column "version" has both "3.1" and "3.10", which are read as one number; --text version`},
		{"v;w\n3,10;a\n3,1;b\n", "{v REAL}", `both "3,10" and "3,1"`},
		{"v\n" + strings.Repeat("3.9\n", 5000) + "3.1\n3.10\n", "{v REAL}", `both "3.1" and "3.10"`},
		{"ip,url\n1.2.3.4,/a\nip,url\n1.2.3.4,/b\n", `| "ip" "url" |`, "--skip-line 3"},
		{"ip,url\n1.2.3.4,/a\n\ufeffip,url\n1.2.3.4,/b\n", `| "ip" "url" |`, "--skip-line 3"},
		{"Report,Q1\n\nname,city\nAnn,Rome\nBob,Oslo\n", "{Report TEXT}", "give --header-line 3"},
		{"Sales report,,\nRegion,North,\n,,\nname,city,team\nAnn,Rome,x\n", "[{name TEXT}", ":4: taken as the header"},
		{"Sales report,,\nGenerated,2024-01-13,\n,,\nsku,qty,p\na,1,2\nb,2,3\n", "{qty INTEGER}",
			":4: taken as the header"},
		{"Report,\nRegion,North\n,\nsku,qty\na,1\n", "{qty INTEGER}", ":4: taken as the header"},
		{"# made today\nname,qty\nAnn,1,\nBob,2,\n", "{qty INTEGER}", ":2: taken as the header"},
		{`{"a":9}` + "\n" + `{"a":10}` + "\n" + `{"a":"7"}`, "{a TEXT}",
			`:3: column "a" is text because "7" is in quotes`},
		{strings.Repeat(`{"a":"1"}`+"\n", 200) + `{"a":1}`, "{a TEXT}", `"1" is in quotes`},
		{"v\n9007199254740993\n1.5\n95\n", "{v TEXT}", `decimals and "9007199254740993" has too many digits`},
		{"v\n1.5\n0.1234567890123456789\n", "{v TEXT}",
			`:3: column "v" is text because "0.1234567890123456789" has too many digits`},
		{"v\n0.1234567890123456789\n", "{v TEXT}", "has too many digits"},
		{"10.0.0.1,a\n10.0.0.2,b\n", `] | "10.0.0.2"`, "--no-header"},
		{"/a\n/b\n", `] | "/b"`, "--no-header"},
		{"https://example.com/a\nx\n", `] | "x"`, "--no-header"},
		{"tea\ncake\ntea\n", `] | "cake" | "tea"`, "--no-header"},
		{"ids\n\"101,102,103\"\n\"104,105,106\"\n", "| 101102103",
			"read as 101102103; if it is a list or a code, give --text ids"},
		{"phone;p\n612.345.678;0,5\n", "| 612345678", "--text phone"},
	} {
		t.Run(c.note, func(t *testing.T) {
			got, notes, err := filestest.Read(t, "t=-", c.content)
			if err != nil || !strings.Contains(got, c.want) || !strings.Contains(notes, c.note) || strings.Count(notes,
				"\n") != 1 {
				t.Errorf("got %.200s, %v, with notes %q", got, err, notes)
			}
		})
	}
}

func TestNoNoteWithoutASurprise(t *testing.T) {
	var prices, shortest strings.Builder
	for i := range 50_000 {
		fmt.Fprintf(&prices, "%d.%02d\n", i/100, i%100)
		fmt.Fprintln(&shortest, float64(i)/100)
	}
	for name, c := range map[string]struct{ args, content, want string }{
		"prices":             {"t=-", "p\n" + prices.String(), "{p REAL}"},
		"shortest spellings": {"t=-", "p\n" + shortest.String(), "{p REAL}"},
		"exponents":          {"t=-", "p\n1.5e+1\n1.5e+10\n", "{p REAL}"},
		"versions as text":   {"--text v t=-", "v\n3.1\n3.10\n", `"3.1" | "3.10"`},
		"given mark":         {"--decimal comma t=-", "n\n612.345.678\n", "612345678"},
		"double spacing":     {"t=-", "a,b\n\nx,y\n\nz,w\n\nu,v\n", "{a TEXT}"},
		"groups":             {"t=-", "a,b\nx,y\n\nz,w\nu,v\n\ns,t\n", "{a TEXT}"},
		"names with signs":   {"t=-", "km/h,@timestamp,a.b\nx,y,z\n", "{km/h TEXT}"},
		"extra empty fields": {"t=-", "name,qty\nAnn,1,\nBob,2,,\n", `[{name TEXT} {qty INTEGER}] | "Ann" 1 | "Bob" 2`},
	} {
		t.Run(name, func(t *testing.T) {
			if got, notes, err := filestest.Read(t, c.args, c.content); err != nil || !strings.Contains(got, c.want) ||
				notes != "" {
				t.Errorf("got %.200s, %v, with notes %q", got, err, notes)
			}
		})
	}
}
