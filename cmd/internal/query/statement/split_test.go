package statement

import (
	"slices"
	"testing"
)

func TestSplit(t *testing.T) {
	const trigger = "CREATE TEMP TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE 1 WHEN 1 THEN 2 END; SELECT 3; /**/ END"
	for sql, want := range map[string][]string{
		" ; -- nothing;\n/* ; */":            nil,
		"SELECT 1;;SELECT 2 -- end":          {"SELECT 1", "SELECT 2"},
		"SELECT 'a'';', \";\", `;`, [;]; X":  {"SELECT 'a'';', \";\", `;`, [;]", "X"},
		"SELECT /*/ ; */ 1 -- ';\n + 2; X":   {"SELECT /*/ ; */ 1 -- ';\n + 2", "X"},
		"SELECT 'open; X":                    {"SELECT 'open; X"},
		"BEGIN; CREATE TABLE trigger(a);END": {"BEGIN", "CREATE TABLE trigger(a)", "END"},
		trigger + "; X":                      {trigger, "X"},
		"explain " + trigger + "; X":         {"explain " + trigger, "X"},
	} {
		var got []string
		for _, s := range Split(sql) {
			got = append(got, s.Text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", sql, got, want)
		}
	}
}
