package files

import (
	"fmt"
	"regexp"
	"strings"
)

var dateName = regexp.MustCompile(`(?i)date|datum|^day$|stamp|_at$`)

// decide sets the field's reading, notes and ambiguity from its survey. shown is of its whole table.
func (f *typedField) decide(o *readOptions, shown shownMarks) {
	f.ambiguity = f.decideReading(o, shown)
}

// decideReading fails if the values can be read in two ways.
func (f *typedField) decideReading(o *readOptions, shown shownMarks) (err error) {
	f.reading, f.notes = reading{}, nil
	s := &f.survey
	switch {
	case f.keptAsText:
		return nil
	case s.values == 0:
		f.Type = s.declared
	case s.numbers == s.values:
		err = f.decideNumbers(o, shown)
		if s.serials == s.values && dateName.MatchString(f.Name) {
			f.notes.add(s.first.place, "column %q is read as numbers; if %q is a spreadsheet's date, (value - 25569) * 86400 gives Unix seconds",
				f.Name, s.first.value)
		}
	case s.amounts == s.values:
		f.notes.add(s.first.place, "column %q is text because its numbers, such as %.40q, have units or quotes; convert them in SQL to compute with them, or give --text %s",
			f.Name, s.first.value, shellWord(f.Name))
	case s.jsonNumbers == s.values && s.quoted.seen():
		f.notes.add(s.quoted.place, "column %q is text because %.40q is in quotes, unlike its other numbers; CAST it in SQL to compute with it, or give --text %s",
			f.Name, s.quoted.value, shellWord(f.Name))
	case isLongDecimal(s.notNumber.value):
		f.noteTooManyDigits(s.notNumber, "")
	case s.spelledDate.seen() && !s.notDate.seen():
		err = f.decideDates(o)
	case s.numbers > 0 && !s.hasCodes && (!s.hasWords || 2*s.numbers >= s.values):
		f.noteStray(s.notNumber, "is text", "a number")
	case s.spelledDate.seen() && 2*s.dates >= s.values:
		f.noteStray(s.notDate, "keeps its dates as written", "a date")
	}
	if f.Type == Text && !f.isDate {
		if w := s.spaced; w.seen() && !o.trim {
			f.notes.add(w.place, "column %q has spaces around %.40q, which make it another value; --trim drops them", f.Name, w.value)
		}
		if w := s.decomposed; w.seen() && !o.nfc {
			f.notes.add(w.place, "column %q has %+.40q, which does not equal the same letters as typed; --nfc joins accents to their letters", f.Name, w.value)
		}
	}
	return err
}

func (f *typedField) noteStray(w firstValue, outcome, wanted string) {
	f.notes.add(w.place, "column %q %s because %.40q is not %s; give --null %s if it means no value, %s if the row is not data, or --text %s",
		f.Name, outcome, w.value, wanted, shellWord(w.value), w.skipFlag(), shellWord(f.Name))
}

func (f *typedField) noteTooManyDigits(w firstValue, whyReal string) {
	f.notes.add(w.place, "column %q is text because %s%.40q has too many digits for a REAL; CAST it in SQL to round it, or give --text %s",
		f.Name, whyReal, w.value, shellWord(f.Name))
}

var markNames = [...]string{point: "point", comma: "comma"}

func (f *typedField) decideNumbers(o *readOptions, shown shownMarks) error {
	s := &f.survey
	withPoint, withComma, notesBefore := s.onlyWith[point], s.onlyWith[comma], len(f.notes)
	switch {
	case o.decimal != "":
		if o.decimal == "comma" {
			f.mark = comma
		}
		if w := s.onlyWith[1-f.mark]; w.seen() {
			return fmt.Errorf("%s: %q in column %q is not a number with --decimal %s; mend it, or give --text %s",
				w.place, w.value, f.Name, o.decimal, shellWord(f.Name))
		}
	case withPoint.seen() && withComma.seen():
		f.notes.add(withComma.place, "column %q is text because %q has a decimal comma and %q at %s a decimal point; mend one, or give --text %s",
			f.Name, withComma.value, withPoint.value, withPoint.place, shellWord(f.Name))
		return nil
	case withComma.seen() && !s.hasComma && !shown[comma]:
		f.notes.add(withComma.place, "column %q is text; if the points in %q group thousands, give --decimal comma", f.Name, withComma.value)
		return nil
	case withComma.seen():
		f.mark = comma
		if withComma.source.separator == ',' {
			f.notes.add(withComma.place, "%q in column %q is read with a decimal comma; --text %s keeps it as written", withComma.value, f.Name, shellWord(f.Name))
		}
	case !withPoint.seen() && s.eitherWay.seen():
		if err := f.decideMark(shown); err != nil {
			return err
		}
	}
	f.Type = s.shapes[f.mark].narrowestType()
	switch grouped, twin := s.onlyWith[f.mark], s.zeros.found; {
	case f.Type == Text && s.large.seen():
		f.noteTooManyDigits(s.large, "some values have decimals and ")
	case f.Type == Real && twin.seen():
		f.notes.add(twin.place, "column %q has both %.40q and %.40q, which are read as one number; --text %s keeps them apart",
			f.Name, s.zeros.earlier, twin.value, shellWord(f.Name))
	case f.Type == Real && s.decimals[f.mark].losesZero(f.Name):
		w := s.decimals[f.mark].padded
		f.notes.add(w.place, "%.40q in column %q is read as the number %.40s; if it is a version or a code, give --text %s",
			w.value, f.Name, strings.TrimRight(plainNumber(w.value, f.mark), "0"), shellWord(f.Name))
	case f.Type == Integer && grouped.seen() && o.decimal == "" && len(f.notes) == notesBefore:
		f.notes.add(grouped.place, "%q in column %q is read as %s; if it is a list or a code, give --text %s",
			grouped.value, f.Name, plainNumber(grouped.value, f.mark), shellWord(f.Name))
	}
	return nil
}

// followsTable reports whether the field's own values leave its decimal mark to the table's other fields.
func (f *typedField) followsTable(o *readOptions) bool {
	s := &f.survey
	if f.keptAsText || o.decimal != "" || s.numbers != s.values || s.onlyWith[point].seen() {
		return false
	}
	if s.onlyWith[comma].seen() {
		return !s.hasComma
	}
	return s.eitherWay.seen()
}

// decideMark decides a column of numbers like 1.234 or 1,234 by the rest of its table.
func (f *typedField) decideMark(shown shownMarks) error {
	w := f.survey.eitherWay
	separator, points, commas := w.source.separator, shown[point], shown[comma]
	switch plain := !f.survey.hasComma && !commas; {
	case plain && (separator == ',' || points):
		return nil
	case points != commas:
		if commas {
			f.mark = comma
		}
	case !plain || separator == ';':
		return fmt.Errorf("%s: %q in column %q may have decimals or thousands; give --decimal point, --decimal comma or --text %s",
			w.place, w.value, f.Name, shellWord(f.Name))
	}
	f.notes.add(w.place, "%q in column %q is read as %s; --decimal %s reads it the other way",
		w.value, f.Name, plainNumber(w.value, f.mark), markNames[1-f.mark])
	return nil
}

func (f *typedField) decideDates(o *readOptions) error {
	s, keep := &f.survey, "--text "+shellWord(f.Name)
	days, months := s.onlyIn[dayFirst], s.onlyIn[monthFirst]
	switch {
	case o.dateOrder != "":
		if o.dateOrder == "mdy" {
			f.order = monthFirst
		}
		if w := s.onlyIn[1-f.order]; w.seen() {
			return fmt.Errorf("%s: %q in column %q is not a date with --date-order %s; mend it, or give %s",
				w.place, w.value, f.Name, o.dateOrder, keep)
		}
	case s.shortYear.seen():
		f.notes.add(s.shortYear.place, "column %q is kept as written because %q has no century; --date-order dmy or mdy reads it as a date from 1969 to 2068",
			f.Name, s.shortYear.value)
		return nil
	case days.seen() && months.seen():
		return fmt.Errorf("%s: %q in column %q has the day first, but %q at %s has the month first; mend one, or give %s",
			days.place, days.value, f.Name, months.value, months.place, keep)
	case months.seen():
		f.order = monthFirst
	case !days.seen() && s.eitherOrder.seen():
		return fmt.Errorf("%s: %q in column %q may have the day or the month first; give --date-order dmy, --date-order mdy or %s",
			s.eitherOrder.place, s.eitherOrder.value, f.Name, keep)
	}
	f.isDate = true
	return nil
}

// shownMarks says, for each decimal mark, whether some column of a table can be read only with it.
type shownMarks [2]bool

// add takes in the survey of one column.
func (shown *shownMarks) add(s *survey) {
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
