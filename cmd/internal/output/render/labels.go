package render

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/freqsql/freqsql/core"
)

// itemLabels returns the whole text of each item, such that different items look different.
// Text is put in quotes where it would otherwise pass for another item.
func itemLabels(items []core.Item) map[core.Item]string {
	labels := make(map[core.Item]string, len(items))
	looks := make(map[string]int, len(items))
	for _, item := range items {
		if _, seen := labels[item]; !seen {
			labels[item] = plainLabel(item)
			looks[norm.NFC.String(labels[item])]++
		}
	}
	for item, label := range labels {
		switch {
		case looks[norm.NFC.String(label)] == 1:
		case item.Kind() == core.KindText:
			labels[item] = quotedLabel(item.Text())
		case item.Kind() == core.KindBlob:
			labels[item] = item.String()
		}
	}
	return labels
}

func plainLabel(item core.Item) string {
	if item.Kind() != core.KindText && !isDamagedText(item) {
		return item.String()
	}
	text := item.Text()
	hasUnseenEdge := text == "" || strings.Trim(text, " ") != text
	looksQuoted := strings.HasPrefix(text, "'") && strings.HasSuffix(text, "'")
	if hasUnseenEdge || looksQuoted {
		return quotedLabel(text)
	}
	return Escape(text)
}

// quotedLabel escapes backslashes too, and the accents that stand apart from their letters.
func quotedLabel(text string) string {
	label := Escape(strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(text))
	if norm.NFC.IsNormalString(label) {
		return "'" + label + "'"
	}
	var ascii strings.Builder
	for _, r := range label {
		if r < utf8.RuneSelf {
			ascii.WriteRune(r)
		} else {
			ascii.WriteString(escapedRune(r))
		}
	}
	return "'" + ascii.String() + "'"
}

// isDamagedText reports whether a BLOB is most likely text with a few bytes that are not UTF-8.
// A summary's JSON does not tell the two apart.
func isDamagedText(item core.Item) bool {
	if item.Kind() != core.KindBlob || utf8.ValidString(item.Text()) {
		return false
	}
	valid := strings.ToValidUTF8(item.Text(), "")
	return 4*len(valid) >= 3*len(item.Text()) && Escape(valid) == valid
}
