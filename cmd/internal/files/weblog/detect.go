package weblog

import "strings"

// The values of --input.
const (
	LinesName  = "lines"
	AccessName = "access"
	LogfmtName = "logfmt"
	W3CName    = "w3c"
)

// A Fields is the format that a log's content shows, if any, and the names of its fields.
type Fields struct {
	Format string
	Names  []string
}

// Detect returns the zero value unless a sample is that of a log with fields.
func Detect(sample string) Fields {
	// Names with commas are those of a CSV file, listed in a comment.
	if names := w3cNames(sample); names != nil && !strings.Contains(names[0], ",") {
		return Fields{Format: W3CName, Names: names}
	}
	return DetectInLines(sample)
}

// DetectInLines returns the zero value unless a sample is that of a log with no header: an access log, or logfmt.
func DetectInLines(sample string) Fields {
	if looksLikeAccessLog(sample) {
		return Fields{Format: AccessName, Names: accessNames[:accessLine]}
	}
	if names := logfmtNames(sample); names != nil {
		return Fields{Format: LogfmtName, Names: names}
	}
	return Fields{}
}
