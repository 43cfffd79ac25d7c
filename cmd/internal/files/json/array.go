package json

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

var (
	errNotObject     = errors.New("not an object")
	errArrayCutShort = errors.New("the JSON array is cut short; copy or download the file again")
	errSharedLine    = errors.New("--skip-line would leave out several objects that start on this line; " +
		"filter them in SQL, or give --bad-rows skip for broken ones")

	// anotherObject matches what may be the start of a further element inside a broken one.
	anotherObject = regexp.MustCompile(`[,}]\s*\{`)
)

// parseArray reads a row from each element of a block that an arrayReader has cut.
func (p *parser) parseArray(r *cell.Request, b arrayBlock, to *cell.Batch) {
	lines := p.startBlock(r, b.Block, to)
	for _, e := range b.elements {
		if e.sharesLine && e.end > e.start && r.Options.Skips(e.line) {
			to.StopAt(e.line, errSharedLine)
			return
		}
		text, keysBefore := lines.Text[e.start:e.end], len(to.NewKeys)
		if err := p.readElement(e, text, &lines); err != nil {
			p.forgetNewKeys(keysBefore)
			if !rejectElement(r, to, e, text, err) {
				return
			}
			continue
		}
		if r.Options.Skips(e.line) {
			p.forgetNewKeys(keysBefore)
		} else {
			p.addRow(e.line)
		}
		if e.isCutShort {
			lastLine := r.Text.LineAfter(e.line, text)
			r.RejectRow(to, lastLine, lastLine, errArrayCutShort)
		}
	}
	if b.End != nil {
		to.StopAt(b.FirstLine+b.LineCount, b.End)
	}
}

func (p *parser) readElement(e element, text string, lines *input.LineReader) error {
	if !lines.IsClean {
		if err := lines.Check(text); err != nil {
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
func rejectElement(r *cell.Request, to *cell.Batch, e element, text string, fault error) (goesOn bool) {
	lastLine := r.Text.LineAfter(e.line, text)
	offset, syntaxErr := syntaxFault(e.number, text)
	switch {
	case errors.Is(fault, cell.ErrTooManyColumns):
		to.StopAt(e.line, fault)
		return false
	case e.isCutShort && isJSONPrefix(text):
		return r.RejectRow(to, e.line, lastLine, errArrayCutShort)
	case text == "":
		fault = fmt.Errorf("element %d of the array is missing; remove the extra comma", e.number)
	case syntaxErr != nil && !errors.Is(fault, errTooDeep):
		faultLine := r.Text.LineAfter(e.line, text[:offset])
		if anotherObject.MatchString(text) {
			// After a lost quote or bracket, leaving out one element could drop any number of rows.
			to.StopAt(faultLine, fmt.Errorf("%w; mend it, since it is unclear where the next element starts",
				syntaxErr))
			return false
		}
		if !r.Options.MayLeaveOut(e.line) {
			to.StopAt(faultLine, input.WithBadRowsAdvice(syntaxErr))
			return false
		}
		fault = syntaxErr
	case errors.Is(fault, errNotObject):
		fault = fmt.Errorf("element %d of the array, %.40q, is not an object; want an object for each row",
			e.number, text)
	default:
		fault = fmt.Errorf("in element %d of the array, %w", e.number, fault)
	}
	return r.RejectRow(to, e.line, lastLine, fault)
}
