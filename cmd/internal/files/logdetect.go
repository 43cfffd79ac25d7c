package files

import "strings"

// The values of --input.
const (
	formatLines  = "lines"
	formatAccess = "access"
	formatW3C    = "w3c"
)

// A logLayout is the format that a log's content shows, if any, and the names of its fields.
type logLayout struct {
	format string
	names  []string
}

// detectLog returns the zero value unless a sample is that of a log with fields.
func detectLog(sample string) logLayout {
	// Names with commas are those of a CSV file, listed in a comment.
	if names := w3cNames(sample); names != nil && !strings.Contains(names[0], ",") {
		return logLayout{format: formatW3C, names: names}
	}
	return detectAccessLog(sample)
}

// detectAccessLog returns the zero value unless a sample is that of an access log.
func detectAccessLog(sample string) logLayout {
	if looksLikeAccessLog(sample) {
		return logLayout{format: formatAccess, names: accessNames[:accessLine]}
	}
	return logLayout{}
}
