package files

import (
	"strings"
	"sync"
)

// A knownFormat is an entry in the list of formats. It has either newFormat or inspect.
type knownFormat struct {
	name string // for --input
	// signature is how a binary format starts. A format without one is given unpacked and decoded text.
	signature string
	// claims reports whether a source's name or first lines show the format. It may be nil.
	claims func(s *source, sample string) bool
	// isLog says that all the logs of a table are read in one format, that of the first.
	isLog bool

	newFormat func() Format
	// inspect is for a format that must learn from the first lines how a source is written.
	inspect func(s *source, sample string, o *readOptions) (layout, error)
}

// formats is the one list of them. The first that claims a source reads it, and CSV takes the rest.
var formats = []*knownFormat{
	{name: formatCSV, inspect: inspectCSV},
	{name: formatTSV, inspect: inspectCSV},
	{name: formatJSON, inspect: inspectJSON, claims: claimsJSON},
	{name: formatJSONL, inspect: inspectJSON},
	{name: formatAccess, newFormat: newAccess, isLog: true},
	{name: formatW3C, newFormat: newW3C, isLog: true},
	{name: formatParquet, newFormat: newParquet, signature: parquetSignature},
	{name: formatLines, newFormat: newLines, isLog: true, claims: claimsLines},
}

// formatNamed returns nil if there is none.
func formatNamed(name string) *knownFormat {
	for _, f := range formats {
		if f.name == name {
			return f
		}
	}
	return nil
}

// formatNames lists the values of --input, as in "a, b or c".
func formatNames() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

// A fileLayout is a source's format, and how the source is written in it.
type fileLayout struct {
	layout
	format *knownFormat
	log    logLayout // what a file that is read as lines also is
}

// plainLayout is that of a format that needs no inspecting.
func (f *knownFormat) plainLayout() *fileLayout {
	return &fileLayout{layout: layout{newFormat: f.newFormat}, format: f}
}

// binaryFormatOf returns nil for a source that is to be read as text.
func binaryFormatOf(s *source, o *readOptions) *knownFormat {
	for _, f := range formats {
		if f.signature == "" {
			continue
		}
		if o.format == f.name || o.format == "" && s.startsWith(f.signature) {
			return f
		}
	}
	return nil
}

func textFormatOf(s *source, sample string, o *readOptions) *knownFormat {
	if o.format != "" {
		return formatNamed(o.format)
	}
	for _, f := range formats {
		if f.claims != nil && !o.describesTable() && f.claims(s, sample) {
			return f
		}
	}
	return formatNamed(formatCSV)
}

func (f *knownFormat) layoutOf(s *source, sample string, o *readOptions) (*fileLayout, error) {
	if f.inspect == nil {
		return f.plainLayout(), nil
	}
	found, err := f.inspect(s, sample, o)
	if err != nil {
		return nil, err
	}
	if found.isPlainLines {
		lines := formatNamed(formatLines).plainLayout()
		lines.notes = found.notes
		return lines, nil
	}
	return &fileLayout{layout: found, format: f}, nil
}

// detectLayout decides how text is read. Content that shows a log with fields overrides what else the
// source seems to be, except that a .log or .txt file of lines only gets those fields as hidden columns.
func detectLayout(s *source, sample string, o *readOptions) (*fileLayout, error) {
	found, err := textFormatOf(s, sample, o).layoutOf(s, sample, o)
	extension := s.extension()
	// A .csv file may have a comment that lists its fields.
	isTable := extension == "csv" || o.describesTable() || o.noHeader
	if o.format != "" || isTable {
		return found, err
	}
	log := detectLog(sample)
	if log.format == "" {
		return found, err
	}
	isLines := err == nil && found.format.name == formatLines
	if isLines && (extension == "log" || extension == "txt") {
		found.log = log
		return found, nil
	}
	return formatNamed(log.format).plainLayout(), nil
}

// inFormat returns the layout of a log in the format that its table's logs share, if that is decided.
func (l *fileLayout) inFormat(logFormat string) *fileLayout {
	if logFormat == "" || logFormat == l.format.name || !l.format.isLog {
		return l
	}
	return formatNamed(logFormat).plainLayout()
}

// A file is a source of a table. The first scan to open it decides its layout.
type file struct {
	*source
	once      sync.Once
	layout    *fileLayout
	layoutErr error
}

func (f *file) decideLayout(detect func() (*fileLayout, error)) (*fileLayout, error) {
	f.once.Do(func() {
		f.layout, f.layoutErr = detect()
		if f.layoutErr == nil {
			f.separator = f.layout.separator
		}
	})
	return f.layout, f.layoutErr
}
