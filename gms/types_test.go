package gms_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestEachTypeAgreesWithGroupBy(t *testing.T) {
	for _, c := range []struct{ columnType, values, probe, want string }{
		{"TINYINT", "-128; -128; 127", "-128", "[-128=2, 127=1]"},
		{"SMALLINT UNSIGNED", "65535; 65535; 0", "65535", "[65535=2, 0=1]"},
		{"MEDIUMINT", "-5; -5; 5", "-5.0", "[-5=2, 5=1]"},
		{"INT UNSIGNED", "4294967295; 4294967295; 1", "4294967295", "[4294967295=2, 1=1]"},
		{
			"BIGINT",
			"9007199254740993; 9007199254740993; 9007199254740992",
			"9007199254740993",
			"[9007199254740993=2, 9007199254740992=1]",
		},
		{
			"BIGINT UNSIGNED",
			"18446744073709551615; 18446744073709551615; 18446744073709551614",
			"18446744073709551615",
			"[18446744073709551615=2, 18446744073709551614=1]",
		},
		{"BOOLEAN", "TRUE; 1; FALSE", "TRUE", "[1=2, 0=1]"},
		{"BIT(8)", "b'101'; 5; 0", "5", "[5=2, 0=1]"},
		{"DECIMAL(40, 25)", "1.5; 1.50; 1.5000000000000000000000001", "1.5", "[1.5=2, 1.5000000000000000000000001=1]"},
		{"FLOAT", "0.1; 0.1; 0.2", "0.1", "[0.1=2, 0.2=1]"},
		{"DOUBLE", "0e0; -0e0; 0.1", "0", "[0=2, 0.1=1]"},
		{"YEAR", "2024; 24; 1999", "2024", "[2024=2, 1999=1]"},
		{
			"DATE",
			"'2024-03-01'; '2024-03-01'; '1000-01-01'",
			"'2024-03-01 00:00:00'",
			`["2024-03-01"=2, "1000-01-01"=1]`,
		},
		{
			"DATETIME(6)",
			"'2024-03-01'; '2024-03-01 00:00:00'; '2024-03-01 00:00:00.000001'",
			"DATE('2024-03-01')",
			`["2024-03-01 00:00:00"=2, "2024-03-01 00:00:00.000001"=1]`,
		},
		{
			"TIMESTAMP",
			"'2024-03-01 10:00:00'; '2024-03-01T10:00:00'; '2024-03-02'",
			"'2024-03-01T10:00:00'",
			`["2024-03-01 10:00:00"=2, "2024-03-02 00:00:00"=1]`,
		},
		{"TIME", "'10:00:00'; '10:00'; '-838:59:59'", "'10:00'", `["10:00:00"=2, "-838:59:59"=1]`},
		{"ENUM('red', 'green')", "'green'; 2; 'red'", "'green'", `["green"=2, "red"=1]`},
		{"ENUM('Red', 'Green') COLLATE utf8mb4_0900_ai_ci", "'green'; 2; 'red'", "'GREEN'", `["Green"=2, "Red"=1]`},
		{"SET('a', 'b')", "'a,b'; 'b,a'; ''", "'b,a'", `["a,b"=2, ""=1]`},
		{
			"JSON",
			`'{"b":1,"a":[2]}'; '{"a": [2.0], "b": 1}'; '"1"'`,
			`'{"b":1,"a":[2]}'`,
			`["{\"a\": [2], \"b\": 1}"=2, "\"1\""=1]`,
		},
		{"BLOB", "x'61'; 'a'; x'00ff'", "'a'", `[{"hex":"61"}=2, {"hex":"00ff"}=1]`},
		{"VARBINARY(4)", "x'ff'; x'ff'; x'fe'", "x'ff'", `[{"hex":"ff"}=2, {"hex":"fe"}=1]`},
		{"TEXT", "'a'; 'a'; 'A'", "x'61'", `["a"=2, "A"=1]`},
		{"VARCHAR(9) COLLATE utf8mb4_bin", "'a'; 'a'; 'a '", "'a'", `["a"=2, "a "=1]`},
		{"VARCHAR(9) COLLATE utf8mb4_general_ci", "'A'; 'a'; 'a '", "'á'", `["A"=2, "a "=1]`},
		{"VARCHAR(9) COLLATE utf8mb4_0900_as_ci", "'É'; 'é'; 'e'", "'é'", `["É"=2, "e"=1]`},
		{"VARCHAR(9) COLLATE latin1_swedish_ci", "'x'; 'X'; 'y'", "'X'", `["x"=2, "y"=1]`},
		{"POINT", "POINT(0, 0); POINT(0, 0); POINT(0, 2)", "POINT(0, 0)",
			`[{"hex":"00000000010100000000000000000000000000000000000000"}=2, ` +
				`{"hex":"00000000010100000000000000000000000000000000000040"}=1]`},
	} {
		t.Run(c.columnType, func(t *testing.T) {
			db := connect(t)
			answer(t, db, "CREATE TABLE t (x "+c.columnType+")")
			answer(t, db, "INSERT INTO t VALUES (NULL), ("+strings.ReplaceAll(c.values, "; ", "), (")+")")
			expect(t, db, "2\n1", "SELECT count(*) AS n FROM t WHERE x IS NOT NULL GROUP BY x ORDER BY n DESC")
			expect(t, db, c.want+" | 2", "SELECT topk(x, 9), cm_estimate(x, "+c.probe+") FROM t")
			expect(t, db, "2\n1", "SELECT summary_estimate(state, x) AS n FROM (SELECT topk_state(x, 9) AS state "+
				"FROM t) s, (SELECT x FROM t WHERE x IS NOT NULL GROUP BY x) v ORDER BY n DESC")
		})
	}
}

func TestRandomTextAgreesWithGroupBy(t *testing.T) {
	random, alphabet := rand.New(rand.NewPCG(5, 5)), []rune("aAáÄeÉsSßſkK\u212a1¹ _\tİıiIωΩяЯ日本ｱア😀😁\u0301")
	values := make([]string, 3000)
	for i := range values {
		text := make([]rune, random.IntN(4))
		for j := range text {
			text[j] = alphabet[random.IntN(len(alphabet))]
		}
		values[i] = "('" + strings.Repeat("Long prefix ", i%2*2) + string(text) + "')"
	}
	for _, collation := range []string{
		"0900_bin",
		"bin",
		"0900_ai_ci",
		"0900_as_ci",
		"0900_as_cs",
		"general_ci",
		"unicode_ci",
		"turkish_ci",
		"ja_0900_as_cs",
	} {
		t.Run(collation, func(t *testing.T) {
			db := connect(t)
			answer(t, db, fmt.Sprintf("CREATE TABLE t (x VARCHAR(40) COLLATE utf8mb4_%s)", collation))
			answer(t, db, "INSERT INTO t VALUES "+strings.Join(values, ", "))
			want := answer(t, db, "SELECT h, n FROM (SELECT hex(x) AS h, count(*) AS n FROM t GROUP BY x) s ORDER BY h")
			got := answer(t, db,
				"SELECT hex(item) AS h, count FROM summary_rows((SELECT topk(x, 3000) FROM t)) ORDER BY h")
			if got != want {
				t.Errorf("%d items differ from the %d groups", strings.Count(got, "\n")+1, strings.Count(want, "\n")+1)
			}
		})
	}
}
