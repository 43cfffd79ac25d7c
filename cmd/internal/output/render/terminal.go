package render

import (
	"io"
	"os"

	"github.com/rivo/uniseg"
	"golang.org/x/term"
)

const ellipsis = "…"

// TerminalWidth returns the columns of the terminal that w writes to, or 0 if there is none.
// A writer that passes its bytes on says where with a method Destination.
func TerminalWidth(w io.Writer) int {
	switch w := w.(type) {
	case interface{ Destination() io.Writer }:
		return TerminalWidth(w.Destination())
	case *os.File:
		if width, _, err := term.GetSize(int(w.Fd())); err == nil {
			return width
		}
	}
	return 0
}

// CutAtWidth splits text after the last whole character that fits in width columns.
func CutAtWidth(text string, width int) (head, rest string) {
	for rest = text; rest != ""; {
		_, after, columns, _ := uniseg.FirstGraphemeClusterInString(rest, -1)
		width -= min(columns, 4)
		if width < 0 {
			break
		}
		rest = after
	}
	return text[:len(text)-len(rest)], rest
}

// Shortened replaces the end of a text that is wider than width with an ellipsis.
func Shortened(text string, width int) string {
	if _, rest := CutAtWidth(text, width); rest == "" {
		return text
	}
	head, _ := CutAtWidth(text, width-1)
	return head + ellipsis
}

// lastColumns returns the longest end of text that fits in width columns.
func lastColumns(text string, width int) string {
	excess := uniseg.StringWidth(text) - width
	for excess > 0 && text != "" {
		_, after, columns, _ := uniseg.FirstGraphemeClusterInString(text, -1)
		text = after
		excess -= columns
	}
	return text
}
