package query

import (
	"strings"
	"testing"
)

func TestTextFunctions(t *testing.T) {
	for expression, want := range map[string]string{
		`regexp_extract('GET /a?b=1', '/\w+')`:                "'/a'",
		`regexp_extract('GET /a?b=1', '(\w+)=(\d)', 2)`:       "'1'",
		`regexp_extract('k=v', '(?P<key>\w)=', 'key')`:        "'k'",
		`regexp_extract('b', '(a)|b', 1)`:                     "''",
		`regexp_extract('b', 'a')`:                            "''",
		`regexp_extract(404, '^\d')`:                          "'4'",
		`regexp_extract(NULL, 'a')`:                           "NULL",
		`regexp_extract('a', 'a', NULL)`:                      "NULL",
		`hex(regexp_extract(x'2f63e9002f64', '/([^/]+)', 1))`: "'63E900'",
		`split_part('a,b,,d', ',', 2)`:                        "'b'",
		`split_part('a,b,,d', ',', 3)`:                        "''",
		`split_part('a,b,,d', ',', 5)`:                        "''",
		`split_part('a,b,,d', ',', -1)`:                       "'d'",
		`split_part('a,b,,d', ',', -4.0)`:                     "'a'",
		`split_part('a,b,,d', ',', -5)`:                       "''",
		`split_part('a,b', ',', -9223372036854775808)`:        "''",
		`split_part('xaaay', 'aa', -1)`:                       "'ay'",
		`split_part('ab', '', -1) || split_part('ab', '', 2)`: "'ab'",
		`split_part(x'', ',', 1)`:                             "''",
		`split_part('a', NULL, 1)`:                            "NULL",
		`hex(split_part(x'e92cff', ',', 2))`:                  "'FF'",
		`('abc' REGEXP 'B') || ('abc' REGEXP '(?i)B')`:        "'01'",
		`('' REGEXP '') || ('a' NOT REGEXP '^b')`:             "'11'",
		`NULL REGEXP 'a'`:                                     "NULL",
	} {
		if got, _, err := run(t, Request{SQL: "SELECT '<' || quote(" + expression + ") AS v"}); got != "v\n<"+want+
			"\n" || err != nil {
			t.Errorf("%s: got %q, %v; want %s", expression, got, err, want)
		}
	}
	for expression, want := range map[string]string{
		`'a' REGEXP '(a'`:               "REGEXP: the pattern '(a' is not valid: missing closing )",
		`regexp_extract('a', 'a(?=b)')`: "no lookaround",
		`regexp_extract('z', '(a)', 2)`: "has no group '2'; want 0 for the whole match, a number up to 1",
		`regexp_extract('a', 'a', -1)`:  "has no group '-1'",
		`regexp_extract('a')`:           "want regexp_extract(text, pattern [, group])",
		`split_part('a', ',', 0)`:       "split_part: n is '0'",
		`split_part('a', ',', 1.5)`:     "split_part: n is '1.5'",
		`SPLIT_PART('a', ',')`:          "want split_part(text, separator, n)",
	} {
		if _, _, err := run(t, Request{SQL: "SELECT " + expression}); err == nil || !strings.Contains(err.Error(),
			want) {
			t.Errorf("%s: got %v; want %s", expression, err, want)
		}
	}
}

func TestTextFunctionsOverGroupedAndBatchedFiles(t *testing.T) {
	files := []string{writeFile(t, "t.csv", logOf(manyRows, ""))}
	const query = "SELECT n, topk(PART, 2) AS a, topk(MATCH, 2) AS b FROM t WHERE n < 5 AND TEST GROUP BY n; " +
		"SELECT topk(PART, 3) AS c FROM t; SELECT topk(url, 3) AS d FROM t WHERE TEST"
	ours := strings.NewReplacer("PART", "split_part(url, '/', -1)", "MATCH", `regexp_extract(url, '/(\w+)', 1)`,
		"TEST", "url REGEXP '[12]$'")
	builtIn := strings.NewReplacer("PART", "substr(url, 7)", "MATCH", "substr(url, 2, 4)", "TEST", "url GLOB '*[12]'")
	got, _, err := run(t, Request{SQL: ours.Replace(query), Files: files})
	want, _, wantErr := run(t, Request{SQL: builtIn.Replace(query), Files: files})
	if got != want || err != nil || wantErr != nil {
		t.Errorf("got %q, %v; want %q, %v", got, err, want, wantErr)
	}
}
