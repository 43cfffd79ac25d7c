package textfunc

import (
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"
)

func TestRunsMatchAsPackageRegexpDoes(t *testing.T) {
	pieces := []string{
		"a", "b", "/", "ab", `\.`, "[a-b]", "[^/]", `\d`, ".", "é", "[aé]", "(?i:a)",
		"^", "$", "$", "()", "(a|b)", `\b`, "(?m:$)",
	}
	repeats := []string{"", "", "", "+", "+", "*", "?", "{2}", "{1,2}", "{2,}", "{0}", "+?"}
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	taken := 0
	for range 6000 {
		pattern := ""
		for range 1 + random.IntN(4) {
			pattern += pick(pieces...) + pick(repeats...)
			if random.IntN(5) == 0 {
				pattern = "(" + pattern + ")"
			} else if random.IntN(4) == 0 {
				pattern += "(" + pick(pieces...) + pick(repeats...) + ")"
			}
		}
		re, err := regexp.Compile(pattern)
		if err != nil || !IsQuick(pattern) {
			continue
		}
		taken++
		group := random.IntN(re.NumSubexp() + 1)
		matches, _ := Matcher(pattern)
		extract, _ := Extractor(pattern, strconv.Itoa(group))
		for range 60 {
			text := ""
			for range random.IntN(9) {
				text += pick("a", "a", "b", "b", "/", ".", "1", "A", "\n", pick("ab", "aa", "é", "\xff"))
			}
			want, wanted := re.FindStringSubmatch(text), ""
			if want != nil {
				wanted = want[group]
			}
			if start, end := extract(text); text[start:end] != wanted || matches(text) != (want != nil) {
				t.Fatalf("group %d of %s in %q is %q, want %q", group, pattern, text, text[start:end], want)
			}
		}
	}
	if taken < 500 {
		t.Errorf("only %d patterns were matched as runs", taken)
	}
}
