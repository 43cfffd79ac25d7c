package files

// A remarkKind is something that may happen to any number of rows, and gets one note for its table.
type remarkKind uint8

const (
	skippedRow remarkKind = iota
	paddedRow
	suspectQuote
	notUTF8
	leadingNULs
	remarkKinds
)

// A remark is about the row on some lines of a batch's source.
type remark struct {
	kind           remarkKind
	line, lastLine int
}
