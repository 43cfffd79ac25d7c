package files

import (
	"context"
	"strings"
)

// A log that has fields may also be a file that is read as lines, such as access.log. Its table then
// has the one column "line" until [Table.AddHiddenColumns] reads it in its own format.

const (
	formatAccess = "access"
	formatW3C    = "w3c"
	lineColumn   = "line"
)

// A logLayout is the format that a log's content shows, if any, and the names of its fields.
type logLayout struct {
	format string
	names  []string
}

func detectLog(sample string) logLayout {
	// Names with commas are those of a CSV file, listed in a comment.
	if names := w3cNames(sample); names != nil && !strings.Contains(names[0], ",") {
		return logLayout{format: formatW3C, names: names}
	}
	if looksLikeAccessLog(sample) {
		return logLayout{format: formatAccess, names: accessNames[:accessLine]}
	}
	return logLayout{}
}

// detectLayout looks for a log with fields, and then for the other formats.
func detectLayout(s *source, sample string, o *Options) (*layout, error) {
	if o.input == formatAccess || o.input == formatW3C {
		return &layout{format: o.input}, nil
	}
	found, err := detectTextLayout(s, sample, o)
	if err == nil && found.format == formatJSONL && indentedObject.MatchString(sample) {
		return nil, place{s, 1}.fault(errIndentedObject)
	}
	// A .csv file may have a comment that lists its fields.
	isTable := extensionOf(s.path) == "csv" || o.separator != "" || o.headerLine > 0 || o.noHeader
	if o.input != "" || isTable {
		return found, err
	}
	log, extension := detectLog(sample), extensionOf(s.path)
	switch {
	case err == nil && found.format == formatLines && (log.format == "" || extension == "log" || extension == "txt"):
		found.log = log
	case log.format != "":
		return &layout{format: log.format}, nil
	}
	return found, err
}

func isLogFormat(format string) bool {
	return format == formatLines || format == formatAccess || format == formatW3C
}

// inFormat returns the layout of a log in the format that its table's logs share, if that is decided.
func (l *layout) inFormat(format string) *layout {
	if format == "" || format == l.format || !isLogFormat(l.format) {
		return l
	}
	return &layout{format: format}
}

// hiddenLog returns what the first files show of a log, if the table is read as lines.
func (t *Table) hiddenLog() logLayout {
	if t.logFormat != formatLines {
		return logLayout{}
	}
	log := t.sources[0].layout.log
	// A log that was just rotated may hold only a stray line so far.
	if log.format == "" && len(t.sources) > 1 && t.sources[1].startsAsAccessLog(t.options) {
		return logLayout{format: formatAccess, names: accessNames[:accessLine]}
	}
	return log
}

// startsAsAccessLog is false for a pipe, which it must not wait for, and after an error, which a scan will report.
func (s *source) startsAsAccessLog(o *Options) bool {
	if s.pipe != nil {
		return false
	}
	content, err := s.open()
	if err != nil {
		return false
	}
	defer content.Close()
	unpacked, err := decompress(content)
	if err != nil {
		return false
	}
	defer unpacked.Close()
	blocks, err := decode(unpacked, o.encoding)
	return err == nil && looksLikeAccessLog(blocks.sample)
}

// HiddenColumns returns the names that [Table.AddHiddenColumns] would add.
func (t *Table) HiddenColumns() []string { return t.hiddenLog().names }

// AddHiddenColumns starts the table over, with the fields of a log that was read as lines. The
// comments of a log with a #Fields line are then no longer rows. It must come before any scan.
func (t *Table) AddHiddenColumns(ctx context.Context) error {
	log := t.hiddenLog()
	if log.format == "" {
		return nil
	}
	*t = Table{
		Name: t.Name, sources: t.sources, options: t.options, meter: t.meter,
		byName: map[string]*field{}, byKey: map[string]*field{}, logFormat: log.format,
	}
	if log.format == formatW3C {
		if _, err := t.addField(lineColumn); err != nil {
			return err
		}
	}
	return t.guess(ctx)
}

// AddHiddenColumns adds those of every table.
func (fs *Files) AddHiddenColumns(ctx context.Context) error {
	for _, t := range fs.Tables {
		if err := t.AddHiddenColumns(ctx); err != nil {
			return err
		}
	}
	return nil
}

// logNotes are about the lines of a log that are not what a user may expect.
func (t *Table) logNotes() notes {
	all := t.unfitNotes()
	if t.hiddenLog().format == formatW3C {
		all.add(place{t.sources[0], 1}, "read as lines, with its comments; --input w3c gives the fields of its #Fields line as columns")
	}
	return all
}
