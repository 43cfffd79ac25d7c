package files

import (
	"slices"
	"strings"
	"sync"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/csv"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/json"
	"github.com/freqsql/freqsql/cmd/internal/files/parquet"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
	"github.com/freqsql/freqsql/core"
)

// A knownFormat is an entry in the list of formats. It has either NewFormat or inspect.
type knownFormat struct {
	name string // for --input
	// signature is how a binary format starts. A format without one is given unpacked and decoded text.
	signature string
	// claims reports whether a source's name or first lines show the format. It may be nil.
	claims func(s *input.Source, sample string) bool
	// IsLog says that all the logs of a table are read in one format, that of the first.
	isLog bool

	newFormat func() cell.Format
	// inspect is for a format that must learn from the first lines how a source is written.
	inspect func(s *input.Source, sample string, o *input.Options) (cell.Layout, error)
}

// formats is the one list of them. The first that claims a source reads it, and CSV takes the rest.
var formats = []*knownFormat{
	{name: csv.Name, inspect: csv.Inspect},
	{name: csv.TSVName, inspect: csv.Inspect},
	{name: json.Name, inspect: json.Inspect, claims: json.Claims},
	{name: json.LinesName, inspect: json.Inspect},
	{name: weblog.AccessName, newFormat: weblog.NewAccess, isLog: true},
	{name: weblog.W3CName, newFormat: weblog.NewW3C, isLog: true},
	{name: weblog.LogfmtName, newFormat: weblog.NewLogfmt, isLog: true},
	{name: parquet.Name, newFormat: parquet.New, signature: parquet.Signature},
	{name: weblog.LinesName, newFormat: weblog.NewLines, isLog: true, claims: weblog.ClaimsLines},
}

// definedLog is the format of --log-format.
var definedLog = &knownFormat{name: "a log", isLog: true}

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
	cell.Layout
	format *knownFormat
	log    weblog.Fields // what a file that is read as lines also is
}

// plainLayout is that of a format that needs no inspecting.
func (f *knownFormat) plainLayout() *fileLayout {
	return &fileLayout{Layout: cell.Layout{NewFormat: f.newFormat}, format: f}
}

// binaryFormatOf returns nil for a source that is to be read as text.
func binaryFormatOf(s *input.Source, o *input.Options) *knownFormat {
	for _, f := range formats {
		if f.signature == "" {
			continue
		}
		if o.Format == f.name || o.Format == "" && !o.IsLive && !o.IsVerbatim && s.StartsWith(f.signature) {
			return f
		}
	}
	return nil
}

func textFormatOf(s *input.Source, sample string, o *input.Options) *knownFormat {
	if o.Format != "" {
		return formatNamed(o.Format)
	}
	for _, f := range formats {
		if f.claims != nil && !o.DescribesTable() && f.claims(s, sample) {
			return f
		}
	}
	return formatNamed(csv.Name)
}

func (f *knownFormat) layoutOf(s *input.Source, sample string, o *input.Options) (*fileLayout, error) {
	if f.inspect == nil {
		return f.plainLayout(), nil
	}
	found, err := f.inspect(s, sample, o)
	if err != nil {
		return nil, err
	}
	if found.IsPlainLines {
		lines := formatNamed(weblog.LinesName).plainLayout()
		lines.Notes = found.Notes
		return lines, nil
	}
	return &fileLayout{Layout: found, format: f}, nil
}

// detectLayout decides how text is read. Content that shows a log with fields overrides what else the
// source seems to be, except that a .log or .txt file of lines only gets those fields as hidden columns.
// Those of logfmt are always hidden.
func detectLayout(s *input.Source, sample string, o *input.Options, defined *weblog.Definition) (*fileLayout, error) {
	if o.IsVerbatim {
		found := formatNamed(weblog.LinesName).plainLayout()
		found.NewFormat = func() cell.Format { return weblog.NewVerbatim(o.IsLive || csv.HasLogName(s.Path)) }
		return found, nil
	}
	extension := s.Extension()
	hasTableName := slices.Contains([]string{"csv", "tsv", "json", "jsonl", "ndjson"}, extension)
	if defined != nil && (!hasTableName || o.Format != "") {
		layout, err := defined.Inspect(s, sample)
		return &fileLayout{Layout: layout, format: definedLog}, err
	}
	found, err := textFormatOf(s, sample, o).layoutOf(s, sample, o)
	// A .csv file may have a comment that lists its fields.
	isTable := extension == "csv" || o.DescribesTable() || o.NoHeader
	if o.Format != "" || isTable {
		return found, err
	}
	log := weblog.Detect(sample)
	if log.Format == "" {
		return found, err
	}
	isLines := err == nil && found.format.name == weblog.LinesName
	if log.Format == weblog.LogfmtName {
		if hasTableName {
			return found, err
		}
		found = formatNamed(weblog.LinesName).plainLayout()
		found.log = log
		return found, nil
	}
	if isLines && (extension == "log" || extension == "txt") {
		found.log = log
		return found, nil
	}
	return formatNamed(log.Format).plainLayout(), nil
}

// inFormat returns the layout of a log in the format that its table's logs share, if that is decided.
func (l *fileLayout) inFormat(logFormat string) *fileLayout {
	if formatNamed(logFormat) == nil || logFormat == l.format.name || !l.format.isLog || l.format == definedLog {
		return l
	}
	return formatNamed(logFormat).plainLayout()
}

// A file is a source of a table. The first scan to open it decides its layout.
type file struct {
	*input.Source
	pathValues []core.Item // by path column

	once      sync.Once
	layout    *fileLayout
	layoutErr error
}

func (f *file) decideLayout(detect func() (*fileLayout, error)) (*fileLayout, error) {
	f.once.Do(func() {
		f.layout, f.layoutErr = detect()
		if f.layoutErr == nil {
			f.Separator = f.layout.Separator
		}
	})
	return f.layout, f.layoutErr
}
