package textfunc

import (
	"fmt"
	"strings"

	"github.com/freqsql/freqsql/core"
)

// Matcher returns the test of REGEXP for a pattern.
func Matcher(pattern string) (func(text string) bool, error) {
	re, err := patterns.compile(pattern)
	if err != nil {
		return nil, err
	}
	return func(text string) bool {
		if !re.runs.takes(text) {
			return re.MatchString(text)
		}
		_, _, isMatch := re.runs.find(text, 0)
		return isMatch
	}, nil
}

// Extractor returns regexp_extract for a pattern and a group. Its part is that group of the first match,
// which is empty if nothing matches, or if the match does not use the group.
func Extractor(pattern, group string) (Finder, error) {
	re, err := patterns.compile(pattern)
	if err != nil {
		return nil, err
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
		return nil, fmt.Errorf("the pattern %s has no group %s; want %s",
			core.Text(pattern).Quoted(), core.Text(group).Quoted(), want)
	}
	return func(text string) (start, end int) {
		if re.runs.takes(text) {
			start, end, _ = re.runs.find(text, n)
			return start, end
		}
		var bounds []int
		if n == 0 { // faster, since it tracks no groups
			bounds = re.FindStringIndex(text)
		} else {
			bounds = re.FindStringSubmatchIndex(text)
		}
		if bounds == nil || bounds[2*n] < 0 {
			return 0, 0
		}
		return bounds[2*n], bounds[2*n+1]
	}, nil
}

// replaceAll is regexp_replace.
// In the replacement, \0 to \9 stand for the match and its groups, and \\ for a backslash.
func replaceAll(text, pattern, replacement string) (string, error) {
	re, err := patterns.compile(pattern)
	if err != nil {
		return "", err
	}
	var template strings.Builder
	for at := 0; at < len(replacement); at++ {
		c, rest := replacement[at], replacement[at+1:]
		switch {
		case c == '$':
			template.WriteString("$$")
		case c == '\\' && strings.HasPrefix(rest, `\`):
			template.WriteByte(c)
			at++
		case c == '\\' && rest != "" && rest[0]-'0' <= 9:
			if int(rest[0]-'0') > re.NumSubexp() {
				return "", fmt.Errorf("the pattern %s has no group %c", core.Text(pattern).Quoted(), rest[0])
			}
			template.WriteString("${" + rest[:1] + "}")
			at++
		default:
			template.WriteByte(c)
		}
	}
	// The longest result has the replacement at every byte.
	const mostBytes = 1 << 28
	if (len(text)+1)*len(replacement) > mostBytes {
		return "", fmt.Errorf("the result could be longer than %d MiB", mostBytes>>20)
	}
	return re.ReplaceAllString(text, template.String()), nil
}
