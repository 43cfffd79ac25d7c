package weblog

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// logfmtNames returns the keys of a sample, or nil unless at least half of its first lines have several pairs
// and nothing else.
func logfmtNames(sample string) (names []string) {
	var seen, found int
	isListed := map[string]bool{LineColumn: true}
	for line := range strings.Lines(sample) {
		if input.IsBlank(line) {
			continue
		}
		pairs := 0
		isWhole := splitPairs(strings.Trim(line, "\x00\r\n"), func(key, _ string) {
			pairs++
			if !isListed[input.FoldCase(key)] && len(names) < cell.MaxColumns {
				names = append(names, key)
			}
			isListed[input.FoldCase(key)] = true
		})
		if isWhole && pairs > 1 {
			found++
		}
		seen++
		if seen == sampledLines {
			break
		}
	}
	if found == 0 || 2*found < seen {
		return nil
	}
	return names
}

// splitPairs visits each key=value, with the value as it is written. It reports whether the line has nothing else.
func splitPairs(line string, visit func(key, value string)) (isWhole bool) {
	isWhole = true
	for line != "" {
		if line[0] == ' ' || line[0] == '\t' {
			line = line[1:]
			continue
		}
		key, rest, isPair := cutKey(line)
		if !isPair {
			isWhole = false
			line = line[max(wordLength(line), 1):]
			continue
		}
		length := wordLength(rest)
		if length > 0 && rest[0] == '"' && !isQuoted(rest[:length]) {
			return false // the line was cut short
		}
		visit(key, rest[:length])
		line = rest[length:]
	}
	return isWhole
}

// cutKey takes a key and its equals sign off the start of text.
func cutKey(text string) (key, rest string, ok bool) {
	if text[0] == '"' {
		length := wordLength(text)
		rest, ok = strings.CutPrefix(text[length:], "=")
		if !ok {
			return "", "", false
		}
		return unquote(text[:length]), rest, true
	}
	for end := range len(text) {
		switch c := text[end]; {
		case c == '=':
			return text[:end], text[end+1:], end > 0
		case !clientBytes[c] && c < utf8.RuneSelf && c != '@' && c != '#' && c != '/':
			return "", "", false
		}
	}
	return "", "", false
}

// wordLength measures up to a space, or a text in quotes. One that is never closed takes the rest.
func wordLength(text string) int {
	if text == "" || text[0] != '"' {
		end := 0
		for end < len(text) && text[end] != ' ' && text[end] != '\t' {
			end++
		}
		return end
	}
	if end := closingQuote(text[1:]); end >= 0 {
		return end + len(`""`)
	}
	return len(text)
}

func isQuoted(word string) bool { return word[0] == '"' && closingQuote(word[1:]) >= 0 }

// unquote leaves escapes as they are written if they are not Go's, or do not stand for text.
func unquote(word string) string {
	inner := word[1 : len(word)-1]
	if strings.IndexByte(inner, '\\') < 0 {
		return inner
	}
	text, err := strconv.Unquote(word)
	if err != nil || !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0 {
		return inner
	}
	return text
}

// NewLogfmt returns the format of lines of key=value. Its keys are treated as those of JSON are.
func NewLogfmt() cell.Format { return new(logfmtFormat) }

type logfmtFormat struct{ request *cell.Request }

func (f *logfmtFormat) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.request = r
	return f.Cut(w, to), nil
}

func (f *logfmtFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block {
	return f.request.CutLines(w)
}

func (*logfmtFormat) CutsLines() {}

func (f *logfmtFormat) Parse(_ *cell.Workspace, b input.Block, to *cell.Batch) {
	r := f.request
	lines := input.NewLogReader(b, r.Text.TextForm)
	row := make([]cell.Cell, len(r.SlotNames))
	lineSlot := slices.Index(r.SlotNames, LineColumn)
	if slot, isKey := r.SlotOfKey[LineColumn]; isKey && slot == lineSlot {
		lineSlot = cell.NoPosition
	}
	isNew := map[string]bool{}
	take := func(key, value string) {
		slot, isKnown := r.SlotOfKey[key]
		if isKnown && slot != cell.NoPosition {
			row[slot] = logfmtCell(value) // the last of a repeated key wins
		}
		if !isKnown && !isNew[key] && len(isNew) <= cell.MaxColumns {
			isNew[key] = true
			to.NewKeys = append(to.NewKeys, cell.NewKey{Key: strings.Clone(key), Line: lines.Number})
		}
	}
	for {
		line, ok := r.NextLine(&lines, to)
		if !ok {
			return
		}
		clear(row)
		if lineSlot >= 0 {
			row[lineSlot] = cell.Cell{Text: line, Origin: cell.Verbatim}
		}
		if isWhole := splitPairs(line, take); !isWhole {
			addUnfit(to, 1<<unfitLogfmt, lines.Number)
		}
		to.Lines = append(to.Lines, lines.Number)
		for slot, c := range row {
			to.Columns[slot].AddFrom(b.Text, c.Text, c.Origin)
		}
	}
}

func logfmtCell(written string) cell.Cell {
	switch {
	case written == "":
		return cell.Cell{}
	case written[0] == '"':
		return cell.Cell{Text: unquote(written), Origin: cell.Verbatim}
	case isLogNumber(written):
		return cell.Cell{Text: written, Origin: cell.JSONNumber}
	}
	return cell.Cell{Text: written, Origin: cell.Verbatim}
}
