package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/freqsql/freqsql/core"
)

// writeJSON writes an array with one row object on each line. A failure leaves the array open, so
// that part of a result cannot pass for the whole.
func writeJSON(w io.Writer, columns []Column, rows Rows) error {
	keys := jsonKeys(columns)
	var line []byte
	opening, closing := "[\n{", "[]\n"
	for row, err := range rows {
		if err != nil {
			return err
		}
		line = append(line[:0], opening...)
		for i, cell := range row {
			if i > 0 {
				line = append(line, ',')
			}
			line = append(core.Text(keys[i]).AppendJSON(line), ':')
			line = appendJSONCell(line, columns[i], cell)
		}
		line = append(line, '}')
		if _, err := w.Write(line); err != nil {
			return err
		}
		opening, closing = ",\n{", "\n]\n"
	}
	_, err := io.WriteString(w, closing)
	return err
}

func appendJSONCell(line []byte, column Column, cell core.Item) []byte {
	_, isResult := summaryResult(column, cell)
	if (isResult || isSummaryObject(column, cell)) && utf8.ValidString(cell.Text()) {
		nested := bytes.NewBuffer(line)
		if json.Compact(nested, []byte(cell.Text())) == nil {
			return nested.Bytes()
		}
	}
	return cell.AppendJSON(line)
}

// jsonKeys renames a second "id" to id_2, since parsers keep only one of two equal keys.
func jsonKeys(columns []Column) []string {
	keys := make([]string, len(columns))
	owner := make(map[string]int, len(columns))
	for i := len(columns) - 1; i >= 0; i-- {
		keys[i] = strings.ToValidUTF8(columns[i].Name, "\ufffd")
		owner[keys[i]] = i
	}
	for i, name := range keys {
		for n := 2; owner[keys[i]] != i; n++ {
			keys[i] = fmt.Sprintf("%s_%d", name, n)
			if _, taken := owner[keys[i]]; !taken {
				owner[keys[i]] = i
			}
		}
	}
	return keys
}
