package cell

// A remarkKind is something that may happen to any number of rows, and gets one note for its table.
type remarkKind uint8

const (
	skippedRow remarkKind = iota
	PaddedRow
	SuspectQuote
	notUTF8
	LeadingNULs
	unendedLine
	remarkKinds
)

// A Remark is about the row on some lines of a batch's source.
type Remark struct {
	Kind           remarkKind
	Line, LastLine int
}
