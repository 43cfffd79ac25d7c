package tabular

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// maxDepth is as deep as SQLite's JSON functions go.
const maxDepth = 1000

const jsonSpace = " \t\r\n"

// A jsonReader reads an object from each line. Every key that it meets becomes a column.
type jsonReader struct {
	table *Table
	lines *lineReader
}

func (r *jsonReader) next(rec *record) error {
	for {
		line, err := r.lines.next()
		rec.line = r.lines.number
		if err != nil {
			return err
		}
		if line = trimSpace(line); line != "" && !r.table.skips(rec.line) {
			return r.readObject(line, rec)
		}
	}
}

func (r *jsonReader) readObject(line string, rec *record) error {
	switch {
	case line[0] == '[':
		return errors.New("this is a JSON array; want one object on each line, as jq -c '.[]' writes")
	case line[0] != '{':
		return fmt.Errorf("%.40q is not a JSON object; want one on each line, or give --input lines", line)
	case !json.Valid([]byte(line)):
		if _, err := valueLength(line); err != nil {
			return err
		}
		return fmt.Errorf("%.40q is not valid JSON: %w; want one whole object on each line, as jq -c writes",
			line, json.Unmarshal([]byte(line), new(json.RawMessage)))
	}
	clear(rec.cells)
	// The line is valid, so keys and values alternate between punctuation.
	for rest := line[1:]; ; {
		if rest = strings.TrimLeft(rest, jsonSpace+","); rest[0] == '}' {
			return nil
		}
		key, afterKey, err := cutValue(rest)
		if err != nil {
			return err
		}
		var value cell
		if value, rest, err = cutValue(strings.TrimLeft(afterKey, jsonSpace+":")); err != nil {
			return err
		}
		position, err := r.table.matchKey(key.text, rec.place)
		if err != nil {
			return err
		}
		rec.widen(len(r.table.fields))
		if rec.cells[position].origin != absent {
			return fmt.Errorf("the key %.40q is in the object twice; remove one, or leave the row out with --skip-line %d", key.text, rec.line)
		}
		rec.cells[position] = value
	}
}

// cutValue takes one value from the front of valid JSON.
func cutValue(text string) (value cell, rest string, err error) {
	n, err := valueLength(text)
	if err != nil {
		return cell{}, "", err
	}
	raw, rest := text[:n], text[n:]
	switch raw[0] {
	case '"':
		unquoted, err := unquoteJSON(raw)
		return cell{unquoted, jsonString}, rest, err
	case '{', '[':
		var compact bytes.Buffer
		err := json.Compact(&compact, []byte(raw))
		return cell{compact.String(), verbatim}, rest, err
	case 't', 'f':
		return cell{raw, verbatim}, rest, nil
	case 'n':
		return cell{"", untyped}, rest, nil
	}
	return cell{raw, jsonNumber}, rest, nil
}

func valueLength(text string) (int, error) {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			if depth++; depth > maxDepth {
				return 0, fmt.Errorf("a value is nested more than %d deep", maxDepth)
			}
		case depth > 0 && (c == '}' || c == ']'):
			depth--
		case depth == 0 && (c == ',' || c == ':' || c == '}' || c <= ' '):
			return i, nil
		}
	}
	return len(text), nil
}

// jsonEscape matches a surrogate pair, half of one (the group), or any other escape.
var jsonEscape = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f]..)|\\.`)

func unquoteJSON(raw string) (string, error) {
	if strings.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1], nil
	}
	var text string
	if err := json.Unmarshal([]byte(raw), &text); err != nil {
		return "", err
	}
	// The decoder turns every half pair into this character, which would merge distinct values.
	if strings.Contains(text, "\ufffd") {
		for _, escape := range jsonEscape.FindAllStringSubmatch(raw, -1) {
			if escape[1] != "" {
				return "", fmt.Errorf("%.40s holds %s, which is half a character; mend it, or leave the row out with --skip-line", raw, escape[1])
			}
		}
	}
	if strings.IndexByte(text, 0) >= 0 {
		return "", fmt.Errorf("%.40s holds a NUL, at which SQL would cut the text short; remove it, or leave the row out with --skip-line", raw)
	}
	return text, nil
}
