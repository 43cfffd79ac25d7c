package infer_test

import (
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
)

func TestLostZeroGetsANote(t *testing.T) {
	for content, note := range map[string]string{
		"python,n\n3.10,1\n3.10,1\n3.9,1\n3.11,1\n": `t.csv:2: "3.10" in column "python" is read as the number 3.1; ` +
			`if it is a version or a code, give --text python`,
		"v;n\n1,9;1\n1,20;1\n":       `t.csv:3: "1,20" in column "v" is read as the number 1.2;`,
		"v\n1.10\n1.25\n1.100\n":     "--text v",
		"os_version\n22.04\n22.10\n": "--text os_version",
		"price\n3.10\n3.25\n7\n":     "",
		"price\n3.00\n3.5\n":         "",
		"price\n\"1,250\"\n3.5\n":    "",
	} {
		if _, notes, err := filestest.Read(t, "t.csv", content); err != nil || !strings.Contains(notes, note) ||
			note == "" && notes != "" {
			t.Errorf("%q: got %v, with notes %q", content, err, notes)
		}
	}
}
