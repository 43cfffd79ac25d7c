package files

import (
	"context"
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
)

// A Column has a name that no other in its table has, whatever the case, and a type that holds
// all of its values.
type Column struct {
	Name string
	Type cell.Type
}

// A Table is the rows of all the files given one name. It is not safe for concurrent use.
type Table struct {
	Name string
	// Columns is a guess from the first rows until the table is settled, and stays one for those not in use.
	Columns []Column

	// PathColumns are hidden until [Table.Reveal].
	PathColumns []PathColumn

	sources      []*file
	allSources   []*file // nil unless some were left out
	isFolder     bool
	listingNotes cell.Notes
	meter        input.Meter

	findings
	shown  []*field          // the field of each column
	survey *pass             // one that has begun to survey the table, and has not been adopted
	unfit  []cell.UnfitTally // by pass

	logFormat string // in which all its logs are read: that of its first file, if that is one
}

// Use says which columns matter. Only those are settled, can be scanned, and get notes.
func (t *Table) Use(isUsed func(column int) bool) {
	for column, f := range t.shown {
		f.isUsed = isUsed(column)
	}
}

// FirstText returns the start of a column's first value, or "" if it is not text or none has been seen.
func (t *Table) FirstText(column int) string { return t.shown[column].FirstText() }

// EveryColumn is for [Table.Use] and [Table.Scan].
func EveryColumn(int) bool { return true }

// guess reads the first block twice: to learn the fields, and then to survey all of them.
func (t *Table) guess(ctx context.Context) error {
	for range 2 {
		var slots []slot
		for _, f := range t.fields {
			slots = append(slots, f.slot(true, false))
		}
		p := t.startPass(slots, nil, true)
		b, err := p.next(ctx)
		if err != nil {
			return err
		}
		p.close()
		if b.isEmptySource {
			t.dropFirstSource()
			return t.guess(ctx)
		}
		if format := t.sources[0].layout.format; t.logFormat == "" && format.isLog {
			t.logFormat = format.name
		}
		t.adopt(p, b.isLast && len(t.sources) == 1 && len(slots) == len(t.fields) && !t.options.IsLive)
	}
	if len(t.fields) > 0 || t.options.IsLive {
		return nil
	}
	if err := t.Settle(ctx); err != nil {
		return err
	}
	if len(t.fields) == 0 && t.logFormat == weblog.W3CName {
		return fmt.Errorf("%s has no #Fields line; --input lines reads whole lines", t.sources[0])
	}
	if len(t.fields) == 0 {
		return fmt.Errorf("%s has no keys; want a JSON object on each line", t.sources[0])
	}
	return nil
}

// startOver forgets all that has been read.
func (t *Table) startOver(logFormat string) {
	*t = Table{
		Name: t.Name, PathColumns: t.PathColumns, sources: t.sources, allSources: t.allSources, isFolder: t.isFolder,
		meter: t.meter, logFormat: logFormat, findings: findings{schema: newSchema(t.options)},
		listingNotes: t.listingNotes,
	}
	if t.isFolder {
		t.partitions = t.PathColumns
	}
}

// dropFirstSource leaves the columns to the next file. If all are empty, the last is read as if it were alone.
func (t *Table) dropFirstSource() {
	t.sources[0].Close()
	t.sources = t.sources[1:]
}

// Settle reads what has not been read, to check every row and to decide the types of the columns in use.
// It may add columns, which are not in use.
func (t *Table) Settle(ctx context.Context) error {
	for !t.IsSettled() {
		if t.survey == nil {
			t.survey = t.startPass(t.surveySlots(), nil, false)
		}
		if err := t.survey.drain(ctx); err != nil {
			return err
		}
		t.adopt(t.survey, true)
		t.survey = nil
	}
	return nil
}

// IsSettled reports whether Settle has nothing to do.
func (t *Table) IsSettled() bool {
	return t.isChecked && t.survey == nil && len(t.surveySlots()) == 0
}

// surveySlots lists the fields whose survey is needed and not complete.
func (t *Table) surveySlots() []slot {
	// Whether a repeated header is an error depends on every column. If the input cannot be read again, the
	// guessed types decide.
	needsAll := t.repeatedHeader.Source != nil && t.CanBeReadAgain() ||
		slices.ContainsFunc(t.fields, func(f *field) bool { return f.isUsed && f.FollowsTable(&t.options.Options) })
	var slots []slot
	for _, f := range t.fields {
		if !f.isSurveyed && (f.isUsed || f.mayAppear() || needsAll) {
			slots = append(slots, f.slot(true, false))
		}
	}
	return slots
}

func (t *Table) decideColumns() {
	hasValues := slices.ContainsFunc(t.fields, func(f *field) bool { return f.Survey.HasValues() })
	var marks infer.ShownMarks
	for _, f := range t.fields {
		marks.Add(&f.Survey)
	}
	t.shown, t.Columns = nil, nil
	for _, f := range t.fields {
		if !f.isFromPath {
			f.Decide(&t.options.Options, marks)
		}
		if !f.mayAppear() || !hasValues {
			t.shown = append(t.shown, f)
			t.Columns = append(t.Columns, Column{f.Name, f.Type})
		}
	}
}

// Ambiguity returns an error if what has been read can be taken in two ways, unless that concerns only columns
// not in use.
func (t *Table) Ambiguity() error {
	for _, f := range t.fields {
		if f.isUsed && f.Ambiguity != nil {
			return f.Ambiguity
		}
		if f.isUsed && f.absence != nil && !t.isFolder {
			return f.absence.asError()
		}
		// Among text such a row may be data. Among numbers or dates it is the header of a second, concatenated file.
		isPlainText := f.Type == cell.Text && !f.IsDate && f.Ambiguity == nil
		if at := t.repeatedHeader; at.Source != nil && !isPlainText {
			return fmt.Errorf("%s: this row looks like a second header; give joined files one by one as NAME=FILE, "+
				"or leave it out with %s; if the file has no header, give --no-header",
				at, at.SkipFlag())
		}
	}
	return nil
}

// A Guess is how the columns in use are read at some moment. Two that are equal give the same values.
type Guess string

// Guess returns how the columns in use would be read now.
func (t *Table) Guess() Guess {
	var text []byte
	for _, f := range t.shown {
		if f.isUsed {
			text = fmt.Appendf(text, "%q %v %v\n", f.Name, f.Reading, f.keyed)
		}
	}
	return Guess(text)
}

// MayGainColumns reports whether rows that have not been read could add a column.
func (t *Table) MayGainColumns() bool {
	hasUnnamed := slices.ContainsFunc(t.fields, (*field).mayAppear)
	return !t.isChecked && (len(t.byKey) > 0 || len(t.sources) > 1 || hasUnnamed)
}

// alwaysCheckedBytes is the size up to which a table is checked in less time than a user notices.
const alwaysCheckedBytes = 64 << 20

// StopEarly ends the reading of a large table that a scan has left unfinished, if no later row could
// change a value that the scan gave. It reports whether it did. The rest of the table stays unchecked.
func (t *Table) StopEarly() bool {
	isSmall := t.size() > 0 && t.size() <= alwaysCheckedBytes
	isUnfinished := t.survey != nil && t.survey.end == nil
	if !isUnfinished || isSmall {
		return false
	}
	hasMissedKeys := len(t.survey.missed) > 0 && len(t.sources) > 1
	if hasMissedKeys || t.repeatedHeader.Source != nil {
		return false
	}
	for i, s := range t.survey.slots {
		soFar := infer.Field{KeptAsText: s.field.KeptAsText, Survey: t.survey.surveys[i]}
		if s.converts && (s.reading != infer.Reading{} || !soFar.KeepsValuesSoFar()) {
			return false
		}
	}
	t.survey.close()
	t.adopt(t.survey, false)
	t.survey = nil
	return true
}

// ReadOnce promises that one more scan will be the last. If no row could prove the guess wrong, piped
// input is then no longer kept.
func (t *Table) ReadOnce() {
	mayChange := slices.ContainsFunc(t.fields, func(f *field) bool { return f.isUsed && !f.IsAlwaysText() })
	if len(t.sources) == 1 && !mayChange && !t.isChecked {
		t.sources[0].StopKeeping()
	}
}

// CanBeReadAgain is false once ReadOnce has stopped keeping piped input.
func (t *Table) CanBeReadAgain() bool { return t.sources[0].CanBeReadAgain() }

func (t *Table) hasPipe() bool {
	return slices.ContainsFunc(t.sources, (*file).IsPipe)
}

// size returns 0 if it is unknown.
func (t *Table) size() int64 {
	if t.hasPipe() {
		return 0
	}
	var size int64
	for _, s := range t.sources {
		size += s.Size
	}
	return size
}

func (t *Table) close() {
	if t.survey != nil {
		t.survey.close()
	}
	for _, s := range slices.Concat(t.sources, t.allSources) {
		s.Close()
	}
}

func (t *Table) startPass(slots []slot, stage *stage, firstBlockOnly bool) *pass {
	chosen := &selection{
		slots: slots, stage: stage, logFormat: t.logFormat, logLayout: t.options.logLayout,
		allowsEmpty: len(t.sources) > 1,
		request: cell.Request{
			Options: &t.options.Options, Meter: t.meter, SlotOfKey: make(map[string]int, len(t.byKey)),
			BlockBytes: t.blockBytes(len(slots)), FirstBlockOnly: firstBlockOnly,
			Restrictions: stage.restrictionsBySlot(slots),
		},
	}
	slotOfField := make(map[*field]int, len(slots))
	for i, s := range slots {
		slotOfField[s.field] = i
		name := input.FoldCase(s.field.Name)
		if s.isFromPath {
			name = "" // which no file has
		}
		chosen.request.SlotNames = append(chosen.request.SlotNames, name)
	}
	for key, f := range t.byKey {
		slot, isTaken := slotOfField[f]
		if !isTaken {
			slot = cell.NoPosition
		}
		chosen.request.SlotOfKey[key] = slot
	}
	sources := t.sources
	if firstBlockOnly {
		sources = sources[:1]
	}
	t.meter.Start("reading", t.size())
	return &pass{
		table: &t.findings, pipeline: startPipeline(sources, chosen), slots: slots,
		surveys: make([]infer.Survey, len(slots)), missed: map[*field]bool{},
		restrictions: chosen.request.Restrictions, needsEveryRow: make([]bool, len(slots)),
	}
}

// blockBytes is less for a wide table whose rows may have more cells than fields, however short they are:
// those of JSON, those that are padded, and those of a file that lacks columns.
func (t *Table) blockBytes(slots int) int {
	const leastBytes, fullSizeSlots = 512, 8
	mayAddCells := len(t.byKey) > 0 || t.options.BadRows == input.BadRowsPad || len(t.sources) > 1 || t.logFormat != ""
	switch {
	case t.options.BlockBytes > 0:
		return t.options.BlockBytes
	case !mayAddCells || slots <= fullSizeSlots:
		return input.BlockBytes
	}
	return max(input.BlockBytes*fullSizeSlots/slots, leastBytes)
}

// adopt decides the table's columns from what a pass has seen, which is every row if isComplete.
func (t *Table) adopt(p *pass, isComplete bool) {
	for i, s := range p.slots {
		if s.surveys {
			s.field.Survey = p.surveys[i]
			s.field.isSurveyed = isComplete && p.hasSurveyed(i)
		}
	}
	if len(p.unfit) > 0 {
		t.unfit = append(t.unfit, p.unfit)
	}
	t.isChecked = t.isChecked || isComplete
	t.decideColumns()
}
