package core

import "errors"

// The kinds of failure, for [errors.Is].
var (
	// ErrInvalid marks an argument, option or row that cannot be used.
	ErrInvalid = errors.New("invalid value")
	// ErrLimit marks a value past one of the documented limits.
	ErrLimit = errors.New("limit exceeded")
	// ErrOverflow marks a sum of weights that does not fit its type.
	ErrOverflow = errors.New("overflow")
	// ErrCorrupt marks bytes that are not a whole state of a known version.
	ErrCorrupt = errors.New("corrupt state")
	// ErrMismatch marks states that cannot merge, or a state of another kind.
	ErrMismatch = errors.New("states do not match")
	// ErrImprecise marks a summary whose error is too wide for the question.
	ErrImprecise = errors.New("summary too imprecise")
	// ErrUnmatched marks a negative weight that breaks the promise of deletes=matched.
	ErrUnmatched = errors.New("unmatched delete")
)

// The limits that every summary shares.
const (
	MaxK          = 100_000
	MaxCapacity   = 10_000_000
	MaxItemBytes  = 1 << 20
	MaxStateBytes = 1_000_000_000 // the largest BLOB of a stock SQLite
)

// MaxSummaryBytes is the most memory that one summary may take, to count, to
// merge or to work out its answer. Past it comes [ErrLimit].
// Counting checks it between calls, so one batch of rows may pass it.
const MaxSummaryBytes = 1 << 30
