package textfunc

import (
	"fmt"

	"github.com/freqsql/freqsql/core"
)

func matches(text, pattern string) (bool, error) {
	re, err := patterns.compile(pattern)
	if err != nil {
		return false, err
	}
	return re.MatchString(text), nil
}

// extract finds a group of the first match. It is empty if nothing matches, or if the match does not use the group.
func extract(text, pattern, group string) (span, error) {
	re, err := patterns.compile(pattern)
	if err != nil {
		return span{}, err
	}
	n := re.SubexpIndex(group)
	if number, ok := wholeNumber(group); ok {
		n = number
	}
	if n < 0 || n > re.NumSubexp() {
		want := fmt.Sprintf("0 for the whole match, a number up to %d or a group's name", re.NumSubexp())
		if re.NumSubexp() == 0 {
			want = "0, or parentheses around the part to extract"
		}
		return span{}, fmt.Errorf("the pattern %s has no group %s; want %s",
			core.Text(pattern).Quoted(), core.Text(group).Quoted(), want)
	}
	var bounds []int
	if n == 0 { // faster, since it tracks no groups
		bounds = re.FindStringIndex(text)
	} else {
		bounds = re.FindStringSubmatchIndex(text)
	}
	if bounds == nil || bounds[2*n] < 0 {
		return span{}, nil
	}
	return span{bounds[2*n], bounds[2*n+1]}, nil
}
