package infer

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

var dateName = regexp.MustCompile(`(?i)date|datum|^day$|stamp|_at$`)

// Decide sets the field's reading, notes and ambiguity from its survey. shown is of its whole table.
func (f *Field) Decide(o *input.Options, shown ShownMarks) {
	f.Ambiguity = f.decideReading(o, shown)
}

// decideReading fails if the values can be read in two ways.
func (f *Field) decideReading(o *input.Options, shown ShownMarks) (err error) {
	f.Reading, f.Notes = Reading{}, nil
	s := &f.Survey
	switch {
	case f.KeptAsText:
		return nil
	case s.values == 0:
		f.Type = s.declared
	case s.numbers == s.values:
		err = f.decideNumbers(o, shown)
		if s.serials == s.values && dateName.MatchString(f.Name) {
			f.Notes.Add(s.first.Place, "column %q is read as numbers; "+
				"if %q is a spreadsheet's date, (value - 25569) * 86400 gives Unix seconds",
				f.Name, s.first.value)
		}
	case s.amounts == s.values:
		f.Notes.Add(s.first.Place, "column %q is text because its numbers, such as %.40q, have units or quotes; "+
			"convert them in SQL to compute with them, or give --text %s",
			f.Name, s.first.value, input.ShellWord(f.Name))
	case s.jsonNumbers == s.values && s.quoted.seen():
		f.Notes.Add(s.quoted.Place, "column %q is text because %.40q is in quotes, unlike its other numbers; "+
			"CAST it in SQL to compute with it, or give --text %s",
			f.Name, s.quoted.value, input.ShellWord(f.Name))
	case s.hasTypedNumbers && shapeOf(s.notNumber.value) != other:
		f.Notes.Add(s.notNumber.Place, "column %q is text because %q is stored as text, unlike its other numbers; "+
			"CAST it in SQL to compute with it, or give --text %s",
			f.Name, s.notNumber.value, input.ShellWord(f.Name))
	case isLongDecimal(s.notNumber.value):
		f.noteTooManyDigits(s.notNumber, "")
	case s.spelledDate.seen() && !s.notDate.seen():
		err = f.decideDates(o)
	case s.isMostlyNumbers() && s.hasWords && len(s.strays) == manyStrays:
		f.Notes.Add(s.notNumber.Place, "column %q is text because %.40q and other values are not numbers; "+
			"if they are codes, give --text %s", f.Name, s.notNumber.value, input.ShellWord(f.Name))
	case s.isMostlyNumbers():
		f.noteStray(s.notNumber, "is text", "a number")
	case s.spelledDate.seen() && 2*s.dates >= s.values:
		f.noteStray(s.notDate, "keeps its dates as written", "a date")
	}
	if f.Type == cell.Text && !f.IsDate {
		if w := s.spaced; w.seen() && !o.Trim {
			f.Notes.Add(w.Place, "column %q has spaces around %.40q, which make it another value; --trim drops them",
				f.Name, w.value)
		}
		if w := s.decomposed; w.seen() && !o.NFC {
			f.Notes.Add(w.Place, "column %q has %+.40q, which does not equal the same letters as typed; "+
				"--nfc joins accents to their letters", f.Name, w.value)
		}
	}
	return err
}

func (f *Field) noteStray(w firstValue, outcome, wanted string) {
	f.Notes.Add(w.Place, "column %q %s because %.40q is not %s; "+
		"give --null %s if it means no value, %s if the row is not data, or --text %s",
		f.Name, outcome, w.value, wanted, input.ShellWord(w.value), w.SkipFlag(), input.ShellWord(f.Name))
}

func (f *Field) noteTooManyDigits(w firstValue, whyReal string) {
	f.Notes.Add(w.Place, "column %q is text because %s%.40q has too many digits for a REAL; "+
		"CAST it in SQL to round it, or give --text %s",
		f.Name, whyReal, w.value, input.ShellWord(f.Name))
}

var markNames = [...]string{point: "point", comma: "comma"}

func (f *Field) decideNumbers(o *input.Options, shown ShownMarks) error {
	s := &f.Survey
	withPoint, withComma, notesBefore := s.onlyWith[point], s.onlyWith[comma], len(f.Notes)
	switch {
	case o.Decimal != "":
		if o.Decimal == "comma" {
			f.mark = comma
		}
		if w := s.onlyWith[1-f.mark]; w.seen() {
			return fmt.Errorf("%s: %q in column %q is not a number with --decimal %s; mend it, or give --text %s",
				w.Place, w.value, f.Name, o.Decimal, input.ShellWord(f.Name))
		}
	case withPoint.seen() && withComma.seen():
		f.Notes.Add(withComma.Place, "column %q is text because %q has a decimal comma and %q at %s a decimal point; "+
			"mend one, or give --text %s",
			f.Name, withComma.value, withPoint.value, withPoint.Place, input.ShellWord(f.Name))
		return nil
	case withComma.seen() && !s.hasComma && !shown[comma]:
		f.Notes.Add(withComma.Place, "column %q is text; if the points in %q group thousands, give --decimal comma",
			f.Name, withComma.value)
		return nil
	case withComma.seen():
		f.mark = comma
		if withComma.Source.Separator == ',' {
			f.Notes.Add(withComma.Place, "%q in column %q is read with a decimal comma; --text %s keeps it as written",
				withComma.value, f.Name, input.ShellWord(f.Name))
		}
	case !withPoint.seen() && s.eitherWay.seen():
		if err := f.decideMark(shown); err != nil {
			return err
		}
	}
	f.Type = s.shapes[f.mark].narrowestType()
	grouped, twin := s.onlyWith[f.mark], s.zeros.found
	isMarkUnexplained := o.Decimal == "" && len(f.Notes) == notesBefore
	switch {
	case f.Type == cell.Text && s.large.seen():
		f.noteTooManyDigits(s.large, "some values have decimals and ")
	case f.Type == cell.Real && twin.seen():
		f.Notes.Add(twin.Place,
			"column %q has both %.40q and %.40q, which are read as one number; --text %s keeps them apart",
			f.Name, s.zeros.earlier, twin.value, input.ShellWord(f.Name))
	case f.Type == cell.Real && s.decimals[f.mark].losesZero(f.Name):
		w := s.decimals[f.mark].padded
		f.Notes.Add(w.Place,
			"%.40q in column %q is read as the number %.40s; if it is a version or a code, give --text %s",
			w.value, f.Name, strings.TrimRight(plainNumber(w.value, f.mark), "0"), input.ShellWord(f.Name))
	case f.Type == cell.Integer && grouped.seen() && isMarkUnexplained:
		f.Notes.Add(grouped.Place, "%q in column %q is read as %s; if it is a list or a code, give --text %s",
			grouped.value, f.Name, plainNumber(grouped.value, f.mark), input.ShellWord(f.Name))
	}
	return nil
}

// FollowsTable reports whether the field's own values leave its decimal mark to the table's other fields.
func (f *Field) FollowsTable(o *input.Options) bool {
	s := &f.Survey
	isDecidedByFlag := f.KeptAsText || o.Decimal != ""
	if isDecidedByFlag || s.numbers != s.values || s.onlyWith[point].seen() {
		return false
	}
	if s.onlyWith[comma].seen() {
		return !s.hasComma
	}
	return s.eitherWay.seen()
}

// decideMark decides a column of numbers like 1.234 or 1,234 by the rest of its table.
func (f *Field) decideMark(shown ShownMarks) error {
	w := f.Survey.eitherWay
	separator, points, commas := w.Source.Separator, shown[point], shown[comma]
	switch plain := !f.Survey.hasComma && !commas; {
	case plain && (separator == ',' || points):
		return nil
	case points != commas:
		if commas {
			f.mark = comma
		}
	case !plain || separator == ';':
		return fmt.Errorf(
			"%s: %q in column %q may have decimals or thousands; give --decimal point, --decimal comma or --text %s",
			w.Place, w.value, f.Name, input.ShellWord(f.Name))
	}
	f.Notes.Add(w.Place, "%q in column %q is read as %s; --decimal %s reads it the other way",
		w.value, f.Name, plainNumber(w.value, f.mark), markNames[1-f.mark])
	return nil
}

func (f *Field) decideDates(o *input.Options) error {
	s, keep := &f.Survey, "--text "+input.ShellWord(f.Name)
	days, months := s.onlyIn[dayFirst], s.onlyIn[monthFirst]
	switch {
	case o.DateOrder != "":
		if o.DateOrder == "mdy" {
			f.order = monthFirst
		}
		if w := s.onlyIn[1-f.order]; w.seen() {
			return fmt.Errorf("%s: %q in column %q is not a date with --date-order %s; mend it, or give %s",
				w.Place, w.value, f.Name, o.DateOrder, keep)
		}
	case s.shortYear.seen():
		f.Notes.Add(s.shortYear.Place, "column %q is kept as written because %q has no century; "+
			"--date-order dmy or mdy reads it as a date from 1969 to 2068",
			f.Name, s.shortYear.value)
		return nil
	case days.seen() && months.seen():
		return fmt.Errorf(
			"%s: %q in column %q has the day first, but %q at %s has the month first; mend one, or give %s",
			days.Place, days.value, f.Name, months.value, months.Place, keep)
	case months.seen():
		f.order = monthFirst
	case !days.seen() && s.eitherOrder.seen():
		return fmt.Errorf(
			"%s: %q in column %q may have the day or the month first; give --date-order dmy, --date-order mdy or %s",
			s.eitherOrder.Place, s.eitherOrder.value, f.Name, keep)
	}
	f.IsDate = true
	return nil
}

// ShownMarks says, for each decimal mark, whether some column of a table can be read only with it.
type ShownMarks [2]bool

// Add takes in the survey of one column.
func (shown *ShownMarks) Add(s *Survey) {
	if s.numbers != s.values {
		return
	}
	withPoint, withComma := s.onlyWith[point].seen(), s.onlyWith[comma].seen()
	if withPoint && !withComma {
		shown[point] = true
	}
	if withComma && !withPoint && s.hasComma {
		shown[comma] = true
	}
}
