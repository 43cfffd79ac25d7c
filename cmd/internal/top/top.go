// Package top runs freqsql top: it ranks the values of a key, with no SQL statement.
//
// A question (question.go) is fitted to a table's columns as formulas (plan.go). The workers that parse the files
// evaluate those, and sort each batch's rows into runs of one group and one pane (worker.go). Each run is counted by
// the catalog's aggregates, through package live (counts.go). A pane is a step of the window, or with --changes
// one of the two spans.
//
// Input that has an end is read until the answer is exact (once.go). Other input is followed (follow.go).
package top

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// A Request is a command line.
type Request struct {
	Key   string // empty for whole lines
	Files []string
	K     int

	Weight, Distinct, Where, GroupBy, Time string
	Since, Until                           string
	Prefixes, Changes, Follow              bool
	Window, Every                          time.Duration

	FileOptions files.Options
	Format      render.Format

	Stdin          io.Reader
	Stdout, Stderr io.Writer

	// Budget is for tests, in place of [budgetBytes].
	Budget int
}

// Run prints the answer, or with Follow one after another until the context or the input ends.
func Run(ctx context.Context, r Request) error {
	q, err := newQuestion(r, time.Now())
	if err != nil {
		return err
	}
	if r.Follow {
		return follow(ctx, q)
	}
	a, err := answerOnce(ctx, q)
	if err != nil {
		return err
	}
	if a.skipped.rows > 0 {
		fmt.Fprintln(r.Stderr, "note:", render.Escape(a.skipped.String()))
	}
	return a.print(r.Stdout, r.Format, render.TerminalWidth(r.Stdout))
}
