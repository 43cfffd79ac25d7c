package gms_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestDocs(t *testing.T) {
	page, err := os.ReadFile("../docs/mysql/README.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no SQL")
	}
	db, statementAndRows := connect(t), regexp.MustCompile(`([^;]+);\n((?:-- .*\n)*)`)
	for _, block := range blocks {
		for _, m := range statementAndRows.FindAllStringSubmatch(block[1], -1) {
			expect(t, db, strings.TrimSpace(strings.ReplaceAll(m[2], "-- ", "")), m[1])
		}
	}
}
