package top

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/core"
)

const (
	// quickCounters stay in the CPU's cache. Where some keys stand out, their counts are exact even so.
	quickCounters = 16384
	mostGroups    = 100_000
	// Each further split of the keys takes so many bits of their hashes.
	splitBits, mostBits = 2, 16
)

var errOverBudget = errors.New("the counts take more memory than they may")

// answerOnce reads the files until the answer is exact, unless they can be read only once.
func answerOnce(ctx context.Context, q *question) (*answer, error) {
	opened, err := files.Open(ctx, q.Files, q.FileOptions, q.Stdin, q.Stderr)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	t := opened.Tables[0]
	if err := q.reveal(ctx, t); err != nil {
		return nil, err
	}
	p, a, err := q.firstPass(ctx, t)
	if err := cmp.Or(err, opened.Report()); err != nil {
		return nil, err
	}
	opened.Bar.Hide()
	for _, note := range p.notesOnTimes() {
		fmt.Fprintln(q.Stderr, "note:", note)
	}
	opened.Bar.Show()
	if a != nil && (a.isExact() || q.Distinct != "" || !t.CanBeReadAgain()) {
		return a, nil
	}
	return p.countExactly(ctx, share{})
}

// firstPass counts on the guessed types while the same pass checks them, and again if they prove wrong.
// The answer is nil if the counts took too much memory.
func (q *question) firstPass(ctx context.Context, t *files.Table) (*plan, *answer, error) {
	for {
		p, err := q.fit(t)
		if errors.Is(err, errNoSuchColumn) && t.MayGainColumns() {
			if err := t.Settle(ctx); err != nil {
				return nil, nil, err
			}
			continue
		}
		if err != nil {
			return nil, nil, err
		}
		t.ReadOnce()
		counters := quickCounters
		if !t.CanBeReadAgain() || q.Changes {
			counters = core.MaxCapacity
		}
		guess, wasSettled := t.Guess(), t.IsSettled()
		a, countErr := p.count(ctx, share{}, counters)
		if !t.CanBeReadAgain() && countErr != nil {
			return nil, nil, countErr
		}
		if err := cmp.Or(ctx.Err(), t.Settle(ctx)); err != nil {
			return nil, nil, err
		}
		if errors.Is(countErr, errOverBudget) {
			countErr = nil
		}
		if wasSettled || t.Guess() == guess {
			p.types = t.Types()
			return p, a, cmp.Or(t.Ambiguity(), countErr)
		}
	}
}

// countExactly splits a share of the keys until the counts of each part fit the budget.
func (p *plan) countExactly(ctx context.Context, s share) (*answer, error) {
	a, err := p.count(ctx, s, core.MaxCapacity)
	// A prefix has the keys of every share.
	isLast := s.bits == mostBits || p.Prefixes || p.Distinct != ""
	if isLast || err == nil && a.isExact() || err != nil && !errors.Is(err, errOverBudget) {
		return a, err
	}
	whole := p.newAnswer()
	for part := range uint32(1 << splitBits) {
		a, err := p.countExactly(ctx, share{s.bits + splitBits, s.remainder | part<<s.bits})
		if err != nil {
			return nil, err
		}
		whole.join(a)
	}
	return whole, nil
}

func (p *plan) count(ctx context.Context, s share, mostCounters int) (*answer, error) {
	canSplit := p.table.CanBeReadAgain() && !p.Prefixes && p.Distinct == ""
	if p.group != "" && !canSplit {
		mostCounters = min(mostCounters, 4*quickCounters)
	}
	c := p.newCounts(mostCounters, mostGroups)
	scan := p.scan(s)
	defer scan.Close()
	for {
		products, err := scan.Next(ctx)
		if errors.Is(err, io.EOF) {
			return c.answer()
		}
		for i := 0; i < len(products) && err == nil; i++ {
			err = c.add(products[i])
		}
		if err != nil {
			return nil, err
		}
		// One summary keeps to the budget by its capacity.
		if canSplit && len(c.groups) > 1 && s.bits < mostBits && c.memoryBytes() > int64(max(p.Budget, budgetBytes)) {
			return nil, errOverBudget
		}
	}
}
