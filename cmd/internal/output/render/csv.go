package render

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/freqsql/freqsql/core"
)

func writeCSV(w io.Writer, columns []Column, rows Rows, guardsFormulas bool) error {
	header := make([]core.Item, len(columns))
	for i, column := range columns {
		header[i] = core.Text(column.Name)
	}
	line := appendCSVRow(nil, header, guardsFormulas)
	if _, err := w.Write(line); err != nil {
		return err
	}
	for row, err := range rows {
		if err != nil {
			return err
		}
		line = appendCSVRow(line[:0], row, guardsFormulas)
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func appendCSVRow(line []byte, row []core.Item, guardsFormulas bool) []byte {
	for i, cell := range row {
		if i > 0 {
			line = append(line, ',')
		}
		switch cell.Kind() {
		case core.KindNull:
			if len(row) == 1 {
				line = append(line, `""`...) // readers skip a blank line
			}
		case core.KindText:
			line = appendCSVText(line, cell.Text(), guardsFormulas)
		case core.KindBlob:
			line = fmt.Appendf(line, "x'%x'", cell.Text())
		default:
			line = append(line, cell.String()...)
		}
	}
	return append(line, '\n')
}

func appendCSVText(line []byte, text string, guardsFormulas bool) []byte {
	if guardsFormulas && mayBeFormula(text) {
		text = "'" + text
	}
	// Spreadsheets in some locales also split at semicolons and tabs, which would start a new cell.
	if text != "" && !strings.ContainsAny(text, ",\"\r\n;\t") {
		return append(line, text...)
	}
	line = append(line, '"')
	line = append(line, strings.ReplaceAll(text, `"`, `""`)...)
	return append(line, '"')
}

// mayBeFormula looks past leading blanks, which an import may trim, and knows the full-width signs.
func mayBeFormula(text string) bool {
	blank := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, blank))
	return strings.ContainsRune("=+-@＝＋－＠", first)
}
