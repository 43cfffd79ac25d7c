package files

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

var (
	errNotObject     = errors.New("not an object")
	errArrayCutShort = errors.New("the JSON array is cut short; copy or download the file again")
	errSharedLine    = errors.New("--skip-line would leave out several objects that start on this line; filter them in SQL, or give --bad-rows skip for broken ones")

	// anotherObject matches what may be the start of a further element inside a broken one.
	anotherObject = regexp.MustCompile(`[,}]\s*\{`)
)

// isJSONArray reports whether a source is to be read as an array.
func isJSONArray(sample, extension string, o *Options) bool {
	rest, startsArray := strings.CutPrefix(strings.TrimSpace(sample), "[")
	if o.input != "" || o.separator != "" || o.headerLine > 0 {
		return startsArray && o.input == formatJSONArray
	}
	// The sample ends after the bracket if the next line is a long one.
	return startsArray && (extension == "json" || rest == "" || looksLikeJSON(sample))
}

// parseArray reads a row from each element of a block that an arrayReader has cut.
func (p *jsonParser) parseArray(s *stream, b block, to *batch) {
	lines := p.startBlock(s, b, to)
	for _, e := range b.elements {
		if e.sharesLine && e.end > e.start && s.options.skips(e.line) {
			to.stopAt(e.line, errSharedLine)
			return
		}
		text, keysBefore := lines.text[e.start:e.end], len(to.newKeys)
		if err := p.readElement(e, text, &lines); err != nil {
			p.forgetNewKeys(keysBefore)
			if !s.rejectElement(to, e, text, err) {
				return
			}
			continue
		}
		if s.options.skips(e.line) {
			p.forgetNewKeys(keysBefore)
		} else {
			p.addRow(e.line)
		}
		if e.isCutShort {
			lastLine := s.form.lineAfter(e.line, text)
			s.rejectRow(to, lastLine, lastLine, errArrayCutShort)
		}
	}
	if b.end != nil {
		to.stopAt(b.firstLine+b.lineCount, b.end)
	}
}

func (p *jsonParser) readElement(e element, text string, lines *lineReader) error {
	if !lines.isClean {
		if err := lines.check(text); err != nil {
			return err
		}
	}
	if !strings.HasPrefix(text, "{") {
		return errNotObject
	}
	return p.readObject(p.scanner.startLine(text, e.start), e.line)
}

// rejectElement deals with an element that cannot be read, and reports whether reading goes on. Its
// messages give the element's number, since all may be on one line.
func (s *stream) rejectElement(to *batch, e element, text string, fault error) (goesOn bool) {
	lastLine := s.form.lineAfter(e.line, text)
	offset, syntaxErr := syntaxFault(e.number, text)
	switch {
	case errors.Is(fault, errTooManyColumns):
		to.stopAt(e.line, fault)
		return false
	case e.isCutShort && isJSONPrefix(text):
		return s.rejectRow(to, e.line, lastLine, errArrayCutShort)
	case text == "":
		fault = fmt.Errorf("element %d of the array is missing; remove the extra comma", e.number)
	case syntaxErr != nil && !errors.Is(fault, errTooDeep):
		faultLine := s.form.lineAfter(e.line, text[:offset])
		if anotherObject.MatchString(text) {
			// After a lost quote or bracket, leaving out one element could drop any number of rows.
			to.stopAt(faultLine, fmt.Errorf("%w; mend it, since it is unclear where the next element starts", syntaxErr))
			return false
		}
		if !s.options.mayLeaveOut(e.line) {
			to.stopAt(faultLine, withBadRowsAdvice(syntaxErr))
			return false
		}
		fault = syntaxErr
	case errors.Is(fault, errNotObject):
		fault = fmt.Errorf("element %d of the array, %.40q, is not an object; want an object for each row", e.number, text)
	default:
		fault = fmt.Errorf("in element %d of the array, %w", e.number, fault)
	}
	return s.rejectRow(to, e.line, lastLine, fault)
}

// lineAfter returns the line on which a text ends, given the one on which it starts.
func (f textForm) lineAfter(line int, text string) int {
	return line + strings.Count(text, string(rune(f.lineEnd)))
}

// syntaxFault returns the place and the cause of an element's first syntax error, in the standard library's words.
func syntaxFault(number int, text string) (offset int, err error) {
	var syntax *json.SyntaxError
	if !errors.As(json.Unmarshal([]byte(text), new(json.RawMessage)), &syntax) {
		return 0, nil
	}
	offset = max(int(syntax.Offset)-1, 0)
	return offset, fmt.Errorf("element %d of the array is not valid JSON near %q: %w", number, around(text, offset), syntax)
}

// isJSONPrefix reports whether more text could make one valid value of this.
func isJSONPrefix(text string) bool {
	err := json.NewDecoder(strings.NewReader(text)).Decode(new(json.RawMessage))
	return errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
}
