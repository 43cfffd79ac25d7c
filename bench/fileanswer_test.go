package main

import "testing"

func TestCheckAnswer(t *testing.T) {
	exact := groupCounts{"200": {"a": 9, "b": 5, "tied": 5, "c": 2}}
	const a = `[{"g":200,"top":[{"item":"a","low":9,"high":9}`
	for _, c := range []struct {
		name, output string
		isRight      bool
	}{
		{"exact", a + `,{"item":"b","low":5,"high":5}]}]`, true},
		{"a tie, within bounds", a + `,{"item":"tied","low":4,"high":6}]}]`, true},
		{"a lost row", a + `,{"item":"b","low":4,"high":4}]}]`, false},
		{"a row counted twice", a + `,{"item":"b","low":6,"high":6}]}]`, false},
		{"a light item", a + `,{"item":"c","low":2,"high":2}]}]`, false},
		{"an unknown item", a + `,{"item":"z","low":0,"high":5}]}]`, false},
		{"a repeated item", a + `,{"item":"a","low":9,"high":9}]}]`, false},
		{"too few items", a + `]}]`, false},
		{"a lost group", `[]`, false},
		{"no output", ``, false},
	} {
		a, err := readAnswer([]byte(c.output))
		if err == nil {
			err = a.check(2, exact)
		}
		if (err == nil) != c.isRight {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}
