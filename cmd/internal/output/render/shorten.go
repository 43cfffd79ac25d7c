package render

import (
	"maps"
	"slices"
	"strconv"

	"github.com/rivo/uniseg"
)

// shortenApart returns a form of each text that fits in the width given for it. No two are the same.
//
//   - A text that is too wide loses its middle.
//   - Those that then look alike show instead the place where they first differ.
//   - If a few rounds of that do not part them, they end in a number, as in …#2.
func shortenApart(widths map[string]int) map[string]string {
	const rounds = 4
	texts := slices.Sorted(maps.Keys(widths))
	short := make(map[string]string, len(texts))
	for _, text := range texts {
		short[text] = withoutMiddle(text, widths[text])
	}
	for range rounds {
		for _, alike := range lookAlikes(texts, short) {
			// They are sorted, so what the first and the last share, all do.
			shared := sharedBytes(alike[0], alike[len(alike)-1])
			for _, text := range alike {
				short[text] = around(text, shared, widths[text])
			}
		}
	}
	taken := make(map[string]bool, len(texts))
	for _, form := range short {
		taken[form] = true
	}
	number := 0
	for _, alike := range lookAlikes(texts, short) {
		for _, text := range alike {
			for short[text] != text && taken[short[text]] {
				number++
				mark := ellipsis + "#" + strconv.Itoa(number)
				head, _ := CutAtWidth(text, widths[text]-uniseg.StringWidth(mark))
				short[text] = head + mark
			}
			taken[short[text]] = true
		}
	}
	return short
}

// lookAlikes returns the sets of texts that share a short form, in the order of texts.
func lookAlikes(texts []string, short map[string]string) (sets [][]string) {
	byForm := make(map[string][]string, len(texts))
	for _, text := range texts {
		byForm[short[text]] = append(byForm[short[text]], text)
	}
	for _, text := range texts {
		if set := byForm[short[text]]; len(set) > 1 && set[0] == text {
			sets = append(sets, set)
		}
	}
	return sets
}

func withoutMiddle(text string, width int) string {
	if uniseg.StringWidth(text) <= width {
		return text
	}
	head, rest := CutAtWidth(text, width/2)
	return head + ellipsis + lastColumns(rest, width-1-uniseg.StringWidth(head))
}

// around keeps the start of a text, and what lies on both sides of a byte offset.
func around(text string, offset, width int) string {
	if uniseg.StringWidth(text) <= width {
		return text
	}
	head, skipped := CutAtWidth(text[:offset], width/4)
	room := width - uniseg.StringWidth(head) - 1
	before := lastColumns(skipped, max(room/3, room-uniseg.StringWidth(text[offset:])))
	if before == skipped {
		return Shortened(text, width)
	}
	return head + ellipsis + Shortened(before+text[offset:], room)
}

// sharedBytes returns the length of the whole characters with which both texts begin.
func sharedBytes(a, b string) int {
	shared := 0
	for shared < len(a) {
		character, _, _, _ := uniseg.FirstGraphemeClusterInString(a[shared:], -1)
		if other, _, _, _ := uniseg.FirstGraphemeClusterInString(b[shared:], -1); other != character {
			break
		}
		shared += len(character)
	}
	return shared
}
