package pgexpr_test

import (
	"slices"
	"testing"

	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
)

func TestACallIsSplitOnlyAtItsOwnCommas(t *testing.T) {
	for call, want := range map[string][]string{
		`f(a, g(b, c), x[1:2], ARRAY[1, 2])`:    {"a", "g(b, c)", "x[1:2]", "ARRAY[1, 2]"},
		`f('a,'')', "b,"")", 'c\', d)`:          {`'a,'')'`, `"b,"")"`, `'c\'`, "d"},
		`f(E'\',)''\\', some_e'\', d)`:          {`E'\',)''\\'`, `some_e'\'`, "d"},
		`f($$,);$$, $a$ $$ $b$, $a$, a$b$, c)`:  {"$$,);$$", "$a$ $$ $b$, $a$", "a$b$", "c"},
		"f(a /* , /* ) */ ' */ + 1, b -- ),\n)": {"a + 1", "b"},
		"f(1 -/**/- 2, E'a'\n'\\', b)":          {"1 - - 2", `E'a' '\'`, "b"},
	} {
		_, args, err := new(pgexpr.Parser).SplitCall(call)
		var got []string
		for _, arg := range args {
			got = append(got, arg.Text)
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s gives %q, %v; want %q", call, got, err, want)
		}
	}
	for _, call := range []string{
		"", "f", "(a)", "f(a) (b)", "f(a])", "f(a", `f("a)`, "f($a$)", "f(a\x00)", "f(\xff)", "f((a,))",
	} {
		if _, args, err := new(pgexpr.Parser).SplitCall(call); err == nil {
			t.Errorf("%q gives %v; want an error", call, args)
		}
	}
}

func TestOnlyAListInBracketsIsAKey(t *testing.T) {
	for text, want := range map[string]int{
		"(a, b)": 2, "((a, f(b, c), d))": 3, "ROW(a, b)": 2, "(a)": 0,
		"(a, b) = (c, d)": 0, "f(a, b)": 0, "(a, b)::text": 0, "2.*a": 0,
	} {
		if e, err := pgexpr.Parse(text); err != nil || len(e.Parts) != want {
			t.Errorf("%s has %d parts, %v; want %d", text, len(e.Parts), err, want)
		}
	}
}
