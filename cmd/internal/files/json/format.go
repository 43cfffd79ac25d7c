package json

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// The values of --input. The first is for an array, but takes JSON Lines too.
const (
	Name      = "json"
	LinesName = "jsonl"
)

// Claims reports whether a source's name or start shows it to be JSON.
func Claims(s *input.Source, sample string) bool {
	hasExtension := slices.Contains([]string{"json", "jsonl", "ndjson"}, s.Extension())
	return hasExtension || looksLikeJSON(sample) || isOnlyBracket(sample)
}

// isOnlyBracket is true of the sample of an array whose second line is a long one.
func isOnlyBracket(sample string) bool { return strings.TrimSpace(sample) == "[" }

// Inspect tells an array from JSON Lines.
func Inspect(s *input.Source, sample string, o *input.Options) (cell.Layout, error) {
	switch {
	case isJSONArray(s, sample, o):
		return cell.Layout{NewFormat: func() cell.Format { return new(arrayFormat) }}, nil
	case indentedObject.MatchString(sample):
		return cell.Layout{}, s.At(1).Fault(errIndentedObject)
	}
	return cell.Layout{NewFormat: func() cell.Format { return new(linesFormat) }}, nil
}

func isJSONArray(s *input.Source, sample string, o *input.Options) bool {
	if !strings.HasPrefix(strings.TrimSpace(sample), "[") {
		return false
	}
	if o.Format != "" {
		return o.Format == Name
	}
	return s.Extension() == "json" || isOnlyBracket(sample) || looksLikeJSON(sample)
}

func looksLikeJSON(sample string) bool {
	sample = strings.TrimSpace(sample)
	if rest, isArray := strings.CutPrefix(sample, "["); isArray {
		sample = strings.TrimSpace(rest)
	}
	rest, isObject := strings.CutPrefix(sample, "{")
	rest = strings.TrimSpace(rest)
	return isObject && (strings.HasPrefix(rest, `"`) || strings.HasPrefix(rest, "}"))
}

var indentedObject = regexp.MustCompile(`^\{\s*\n\s*"`)

// Skipping the bad rows of such a file would keep whichever inner lines happen to be objects.
var errIndentedObject = errors.New("this is a JSON object on several lines; want one on each line, " +
	"as jq -c writes, or the rows of one of its arrays, as jq -c '.NAME[]' writes")

// A linesFormat has an object on each line.
type linesFormat struct{ request *cell.Request }

func (f *linesFormat) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.request = r
	return f.Cut(w, to), nil
}

func (f *linesFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block { return f.request.CutLines(w) }

func (*linesFormat) CutsLines() {}

func (f *linesFormat) Parse(w *cell.Workspace, b input.Block, to *cell.Batch) {
	cell.ParserOf[parser](w).parse(f.request, b, to)
}

// An arrayFormat has an object in each element of an array.
type arrayFormat struct {
	request *cell.Request
	array   *arrayReader
}

// An arrayWorker is a parser, with the elements of the block that it is to parse.
type arrayWorker struct {
	parser   parser
	elements []element
}

func (f *arrayFormat) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.request, f.array = r, newArrayReader(r.Text)
	return f.Cut(w, to), nil
}

func (f *arrayFormat) Cut(w *cell.Workspace, _ *cell.Batch) input.Block {
	own := cell.ParserOf[arrayWorker](w)
	b := f.array.next(w.Buffer, own.elements, f.request.BlockBytes)
	w.Buffer, own.elements = b.Text, b.elements
	return b.Block
}

func (f *arrayFormat) Parse(w *cell.Workspace, b input.Block, to *cell.Batch) {
	own := cell.ParserOf[arrayWorker](w)
	own.parser.parseArray(f.request, arrayBlock{b, own.elements}, to)
}
