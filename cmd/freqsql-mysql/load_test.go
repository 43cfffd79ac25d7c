package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/memory"

	"github.com/freqsql/freqsql/cmd/internal/files"
)

func TestNamesAndTypes(t *testing.T) {
	first := writeFile(t, "jan.csv", "n,x,odd `name\n1,2,a\n")
	second := writeFile(t, "feb.csv", "x,n,odd `name\n2.5,,A\n,3,a \n")
	empty := writeFile(t, "empty.2024.csv", "a\n")
	db := connect(t, "root", start(t, "zip\n007\n", "sales="+first, "sales="+second, empty, "-"))
	wantText(t, ask(t, db, "SHOW TABLES"), "empty\nsales\nstdin")
	wantText(t, ask(t, db, "SELECT * FROM sales"), "1|2|a\nNULL|2.5|A\n3|NULL|a ")
	wantText(t, ask(t, db, "SELECT * FROM stdin"), "007")
	wantText(t, ask(t, db, "SELECT count(*) FROM `empty`"), "0")
	wantText(t, ask(t, db,
		"SELECT data_type FROM information_schema.columns WHERE table_name = 'sales' ORDER BY ordinal_position"),
		"bigint\ndouble\nlongtext")
	wantText(t, ask(t, db, "SELECT count(*) FROM sales GROUP BY `odd ``name`"), "1\n1\n1")

	ask(t, db, "INSERT INTO sales VALUES (4, 4, 'b')")
	ask(t, db, "DELETE FROM sales WHERE n = 1")
	wantText(t, ask(t, db, "SELECT sum(n) FROM sales"), "7")
}

func TestFileFlags(t *testing.T) {
	saved := writeFile(t, "saved.csv", "name;day;price\r\nZo\xeb;01.02.2024;1.234,5\r\nAl;03.02.2024;NA\r\n")
	db := connect(t, "root", start(t, `{"id":"007"}`+"\n"+`{"n":2}`, "--encoding", "cp1252", "--date-order",
		"dmy", "--null", "NA", saved, "-"))
	wantText(t, ask(t, db, "SELECT name, month(day), price FROM saved"), "Zoë|2|1234.5\nAl|2|NULL")
	wantText(t, ask(t, db, "SELECT * FROM stdin"), "007|NULL\nNULL|2")
}

func TestBadRowsAndBytes(t *testing.T) {
	log := writeFile(t, "x.log", "caf\xe9\ncaf\xe8\ncafé\ncaf\xe9\n")
	db := connect(t, "root", start(t, "a,b\n\"x,1\ny\nz,3\n", "--bad-rows", "pad", log, "-"))
	wantText(t, ask(t, db, "SELECT * FROM stdin"), "y|NULL\nz|3")
	wantText(t, ask(t, db, "SELECT * FROM x"), "caf\xe9\ncaf\xe8\ncafé\ncaf\xe9")
	wantText(t, ask(t, db, "SELECT count FROM summary_rows((SELECT topk(line, 5) FROM x))"), "2\n1\n1")
	wantText(t, ask(t, db, "SELECT count(*) FROM x GROUP BY CAST(line AS BINARY) ORDER BY 1"), "1\n1\n2")
}

func TestRowsKeepTheirOrder(t *testing.T) {
	lines := make([]string, 10_000)
	for i := range lines {
		lines[i] = strconv.Itoa(i * 7919 % 1000)
	}
	rows := strings.Join(lines, "\n")
	wantText(t, ask(t, connect(t, "root", start(t, "n\n"+rows, "-")), "SELECT n FROM stdin"), rows)
}

func TestEqualRowsSpreadOverThePartitions(t *testing.T) {
	const each = 2000
	for _, value := range []string{"a\n", "1\n", "1.5\n"} {
		database, err := loadFiles(t.Context(), []string{"-"}, files.Options{},
			strings.NewReader("x\n"+strings.Repeat(value, each*partitions)), io.Discard)
		must(t, err)
		for key := range partitions {
			if n := len(database.Tables()["stdin"].(*memory.Table).GetPartition(strconv.Itoa(key))); n < each*3/4 ||
				n > each*5/4 {
				t.Errorf("partition %d has %d rows of %q; want about %d", key, n, value, each)
			}
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		var synthetic strings.Builder
		synthetic.WriteString("id,url,price\n")
		for i := range rows {
			fmt.Fprintf(&synthetic, "%d,/page/%d,%d.5\n", i, i%5000, i%100)
		}
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			for b.Loop() {
				if _, err := loadFiles(b.Context(), []string{"-"}, files.Options{},
					strings.NewReader(synthetic.String()), io.Discard); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
		})
	}
}
