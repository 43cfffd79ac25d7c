package files

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// The values of --input. The first is for an array, but takes JSON Lines too.
const (
	formatJSON  = "json"
	formatJSONL = "jsonl"
)

// claimsJSON reports whether a source's name or start shows it to be JSON.
func claimsJSON(s *source, sample string) bool {
	hasExtension := slices.Contains([]string{"json", "jsonl", "ndjson"}, s.extension())
	return hasExtension || looksLikeJSON(sample) || isOnlyBracket(sample)
}

// isOnlyBracket is true of the sample of an array whose second line is a long one.
func isOnlyBracket(sample string) bool { return strings.TrimSpace(sample) == "[" }

// inspectJSON tells an array from JSON Lines.
func inspectJSON(s *source, sample string, o *readOptions) (layout, error) {
	switch {
	case isJSONArray(s, sample, o):
		return layout{newFormat: func() Format { return new(arrayFormat) }}, nil
	case indentedObject.MatchString(sample):
		return layout{}, place{s, 1}.fault(errIndentedObject)
	}
	return layout{newFormat: func() Format { return new(jsonLinesFormat) }}, nil
}

func isJSONArray(s *source, sample string, o *readOptions) bool {
	if !strings.HasPrefix(strings.TrimSpace(sample), "[") {
		return false
	}
	if o.format != "" {
		return o.format == formatJSON
	}
	return s.extension() == "json" || isOnlyBracket(sample) || looksLikeJSON(sample)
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

// A jsonLinesFormat has an object on each line.
type jsonLinesFormat struct{ request *request }

func (f *jsonLinesFormat) Open(r *request, w *workspace, to *batch) (block, error) {
	f.request = r
	return f.Cut(w, to), nil
}

func (f *jsonLinesFormat) Cut(w *workspace, _ *batch) block { return f.request.cutLines(w) }

func (f *jsonLinesFormat) Parse(w *workspace, b block, to *batch) {
	parserOf[jsonParser](w).parse(f.request, b, to)
}

// An arrayFormat has an object in each element of an array.
type arrayFormat struct {
	request *request
	array   *arrayReader
}

// An arrayWorker is a parser, with the elements of the block that it is to parse.
type arrayWorker struct {
	parser   jsonParser
	elements []element
}

func (f *arrayFormat) Open(r *request, w *workspace, to *batch) (block, error) {
	f.request, f.array = r, newArrayReader(r.text)
	return f.Cut(w, to), nil
}

func (f *arrayFormat) Cut(w *workspace, _ *batch) block {
	own := parserOf[arrayWorker](w)
	b := f.array.next(w.buffer, own.elements, f.request.blockBytes)
	w.buffer, own.elements = b.text, b.elements
	return b.block
}

func (f *arrayFormat) Parse(w *workspace, b block, to *batch) {
	own := parserOf[arrayWorker](w)
	own.parser.parseArray(f.request, arrayBlock{b, own.elements}, to)
}
