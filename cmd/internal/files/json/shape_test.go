package json_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
)

// A run of lines with the same keys is read by a loop of its own, unless each line is a block. filestest.Read
// compares the two, so this only has to make runs that are broken in every way.
func TestRunsOfOneShapeReadAsSingleLinesDo(t *testing.T) {
	keys := []string{`"a"`, `"status"`, `"a key of over sixteen bytes"`, `"a key of over sixteen bytez"`, `"A"`}
	usual := [][]string{
		{`1`, `404`, `1234567`, `12345678`, `123456789012`},
		{`"x"`, `""`, `"é ü"`, `"` + strings.Repeat("long ", 30) + `"`, `"2024-01-02 03:04:05"`, `"17"`},
	}
	unusual := []string{
		`0`, `-1`, `1.5`, `1e3`, `null`, `true`, `false`, `"a\"b"`, `"\u00e9"`, `[1, 2]`, `[]`, `{"k":"}"}`, ` 5`, `5 `,
		`99999999999999999999`,
	}
	broken := []string{`01`, `1.`, `"open`, `[1,`, `{"k":`, `nul`, ``, "\"\t\"", "\"\xff\"", "[1,\n2]", `1}`}
	rowsRead := 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
		colon, comma, lineEnd := pick(":", ":", ": "), pick(",", ",", ", "), pick("\n", "\n", "\r\n")
		order := random.Perm(len(keys))[:1+random.IntN(len(keys))]
		var content strings.Builder
		for range 40 {
			if random.IntN(15) == 0 {
				order = random.Perm(len(keys))[:random.IntN(len(keys))]
			}
			var members []string
			for _, key := range order {
				value := pick(usual[key%2]...)
				if random.IntN(12) == 0 {
					value = pick(unusual...)
				}
				if seed%2 == 0 && random.IntN(60) == 0 {
					value = pick(broken...)
				}
				members = append(members, keys[key]+colon+value)
			}
			content.WriteString("{" + strings.Join(members, comma) + "}" + lineEnd)
			if random.IntN(40) == 0 {
				content.WriteString(pick(" ", "\n"))
			}
		}
		table, _, _ := filestest.Read(t, pick("", "--bad-rows skip", "--all-text", "--trim --null x")+" t.jsonl",
			content.String())
		rowsRead += strings.Count(table, " |")
	}
	if rowsRead < 5000 {
		t.Errorf("only %d rows were read, so most files must have been refused", rowsRead)
	}
}
