package weblog

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
)

// A Definition is a server's own description of its log: literal text, and variables between it.
type Definition struct {
	prefix    string
	variables []variable
	escaping  escaping
	names     []string
	columns   []definedColumn // by name, apart from the whole line, which is last
}

type escaping uint8

const (
	backslashes escaping = iota
	asJSON
	unescaped
)

// A variableKind says what a variable's value looks like.
type variableKind uint8

const (
	plainText variableKind = iota
	number
	client
	clockTime
	requestLine
	statusCode
	list      // joined by ", " or " : "
	path      // which starts with a slash
	queryPart // which goes on from a path
)

// A search is how the end of a value is found in a regular line.
type search uint8

const (
	inFull search = iota
	toQuote
	toFirstMatch
	byShape
)

type variable struct {
	name string // the server's
	// usualName is that of an access log's column, or empty. A second choice gets it only if no other has it.
	usualName      string
	isSecondChoice bool
	kind           variableKind
	shape          string // of a value that has spaces or punctuation of its own, such as a time
	after          string // the text that follows it

	isLast               bool
	search               search
	afterWord, afterMask uint64 // the start of after, and ones for its bytes
}

// A definedColumn is a variable, or with requestLine one of its three parts.
type definedColumn struct {
	variable    int
	requestPart int // accessMethod, accessURL or accessProtocol, or 0
}

// ParseDefinition takes a whole directive, its quoted strings, or the bare format.
func ParseDefinition(text string) (*Definition, error) {
	d := new(Definition)
	text = strings.TrimSpace(text)
	directive, _, _ := strings.Cut(strings.Join(strings.Fields(text), " "), " ")
	isApache := strings.EqualFold(directive, "LogFormat") || strings.EqualFold(directive, "CustomLog")
	read := d.readNginx
	if isApache || directive != "log_format" && !nginxVariable.MatchString(text) {
		read = d.readApache
	}
	if err := read(text); err != nil {
		return nil, err
	}
	if len(d.variables) == 0 || len(d.variables) > cell.MaxColumns/4 {
		return nil, fmt.Errorf("it has %d variables; want 1 to %d, such as $remote_addr or %%h, "+
			"in quotes that keep the shell from expanding them", len(d.variables), cell.MaxColumns/4)
	}
	if strings.Contains(d.prefix, "\n") ||
		slices.ContainsFunc(d.variables, func(v variable) bool { return strings.Contains(v.after, "\n") }) {
		return nil, errors.New("its entries take several lines; want one line for each")
	}
	for i := range d.variables {
		d.variables[i].prepare(i == len(d.variables)-1, d.escaping)
	}
	d.nameColumns()
	return d, nil
}

// configWords splits a directive at spaces outside quotes, and takes the quotes and their escapes off.
func configWords(text string) (words []string, err error) {
	for {
		text = strings.TrimSpace(text)
		switch {
		case text == "" || text[0] == ';':
			return words, nil
		case text[0] == '#' || strings.HasPrefix(text, "\\\n"): // a comment, or Apache's way to go on
			_, text, _ = strings.Cut(text, "\n")
			continue
		case text[0] != '"' && text[0] != '\'':
			end := strings.IndexAny(text+";", " \t\r\n;")
			words = append(words, text[:end])
			text = text[end:]
			continue
		}
		end := 1
		for ; end < len(text) && text[end] != text[0]; end++ {
			if text[end] == '\\' {
				end++
			}
		}
		if end >= len(text) {
			return nil, fmt.Errorf("the quote before %.20q is never closed", text[1:])
		}
		words = append(words, configEscapes.Replace(text[1:end]))
		text = text[end+1:]
	}
}

var configEscapes = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\\`, `\`, `\t`, "\t", `\n`, "\n", "\\\n", "")

func (d *Definition) addText(text string) {
	if len(d.variables) == 0 {
		d.prefix += text
	} else {
		d.variables[len(d.variables)-1].after += text
	}
}

// add joins a variable to the one before it if nothing tells where that ends.
func (d *Definition) add(v variable) {
	if len(d.variables) > 0 {
		last := &d.variables[len(d.variables)-1]
		switch {
		case last.after != "" || v.kind == path && last.kind != path:
		case last.kind == path && v.kind == queryPart:
			last.isSecondChoice = false
			return
		default:
			*last = variable{name: last.name + "_" + v.name}
			return
		}
	}
	d.variables = append(d.variables, v)
}

func (d *Definition) nameColumns() {
	owners := map[string]int{}
	for _, isSecondChoice := range []bool{false, true} {
		for i, v := range d.variables {
			for _, name := range v.usualNames() {
				if _, isTaken := owners[name]; !isTaken && v.isSecondChoice == isSecondChoice {
					owners[name] = i
				}
			}
		}
	}
	for i, v := range d.variables {
		before := len(d.names)
		for _, name := range v.usualNames() {
			if owners[name] != i {
				continue
			}
			column := definedColumn{variable: i}
			if v.kind == requestLine {
				column.requestPart = slices.Index(accessNames, name)
			}
			d.names = append(d.names, name)
			d.columns = append(d.columns, column)
		}
		if len(d.names) == before {
			d.names = append(d.names, v.name)
			d.columns = append(d.columns, definedColumn{variable: i})
		}
	}
	d.names = append(d.names, LineColumn)
}

func (v variable) usualNames() []string {
	if v.kind == requestLine {
		return accessNames[accessMethod : accessProtocol+1]
	}
	return strings.Fields(v.usualName)
}
