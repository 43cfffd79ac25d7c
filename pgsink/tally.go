package pgsink

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

const (
	panesPerWindow = 20
	// The rows of all groups wait to be counted until they reach either size.
	batchRows, batchBytes = 4096, 1 << 20
)

// A tally counts rows for one summary, by group and pane.
type tally struct {
	plan *plan
	// partial says that rows from elsewhere are still to be merged in, so a group with no net rows may matter.
	partial    bool
	groups     map[string]*group
	changed    bool // since it was stored
	subtracted bool

	waiting                   []*group
	waitingRows, waitingBytes int
	pane                      int64 // of the waiting rows
	scratch                   []byte
}

type group struct {
	id      string
	key     pgtype.Text
	rows    int64
	panes   map[int64]*pane // only pane 0 without a window
	changed bool

	added, subtracted []core.Column
	isWaiting         bool
}

type pane struct {
	*udf.Accumulator
	changed bool
}

func newTally(p *plan, partial bool) *tally {
	return &tally{plan: p, partial: partial, groups: map[string]*group{}, changed: true}
}

func (p *plan) paneAt(t time.Time) int64 {
	if p.Window == 0 {
		return 0
	}
	return t.UnixMicro() / (p.Window.Microseconds() / panesPerWindow)
}

// count takes a row with the plan's columns. After an error the tally is of no use.
func (t *tally) count(row [][]byte, committed time.Time, subtract bool) error {
	if pane := t.plan.paneAt(committed); pane != t.pane || t.waitingRows >= batchRows || t.waitingBytes >= batchBytes {
		if err := t.flush(); err != nil {
			return err
		}
		t.pane = pane
	}
	g, err := t.groupOf(row, committed)
	if err != nil {
		return err
	}
	columns := &g.added
	if g.rows++; subtract {
		columns, g.rows, t.subtracted = &g.subtracted, g.rows-2, true
	}
	if *columns == nil {
		*columns = make([]core.Column, len(t.plan.call.Args))
	}
	for _, in := range t.plan.inputs {
		column := &(*columns)[in.argument]
		if in.place == fromLiteral {
			column.Append(t.plan.call.Args[in.argument].Value)
			continue
		}
		text := in.text(row, committed)
		if err := in.codec.Append(column, text); err != nil {
			return fmt.Errorf("the column %s: %w", quoted(t.plan.call.Args[in.argument].Column), err)
		}
		t.waitingBytes += len(text)
	}
	if t.waitingRows++; !g.isWaiting {
		g.isWaiting, g.changed, t.changed, t.waiting = true, true, true, append(t.waiting, g)
	}
	return nil
}

func (in *input) text(row [][]byte, committed time.Time) []byte {
	if in.place == fromCommitTime {
		return committed.UTC().AppendFormat(nil, "2006-01-02 15:04:05.999999-07")
	}
	return row[in.place]
}

func (t *tally) groupOf(row [][]byte, committed time.Time) (_ *group, err error) {
	var text []byte
	id := t.scratch[:0] // empty for NULL
	if by := t.plan.group; by != nil {
		if text = by.text(row, committed); text != nil {
			if t.scratch, err = by.codec.AppendKey(append(id, 1), text); err != nil {
				return nil, err
			}
			if id = t.scratch; len(id) > sha256.Size { // an index cannot hold a long key
				sum := sha256.Sum256(id)
				id = append(append(id[:0], 2), sum[:]...)
			}
		}
	}
	if g := t.groups[string(id)]; g != nil {
		return g, nil
	}
	g := &group{id: string(id), panes: map[int64]*pane{}}
	if len(text) > core.MaxItemBytes {
		return nil, fmt.Errorf("a group's key has %d bytes; the limit is %d", len(text), core.MaxItemBytes)
	}
	if text != nil {
		key, err := decodeOne(t.plan.group.codec, text)
		if err != nil {
			return nil, err
		}
		g.key = pgtype.Text{String: strings.Clone(t.plan.group.codec.Show(key)), Valid: true}
	}
	// Groups may come and go between two stores, so the limit here only bounds the memory.
	if most := 2*t.plan.MaxGroups + 1000; len(t.groups) >= most {
		if t.expire(committed); len(t.groups) >= most {
			return nil, t.tooManyGroups()
		}
	}
	t.groups[g.id] = g
	return g, nil
}

func (t *tally) tooManyGroups() error {
	return fmt.Errorf("%s has more than %d values; add the summary again with a higher limit on groups", quoted(t.plan.groupBy), t.plan.MaxGroups)
}

// flush counts the waiting rows.
func (t *tally) flush() error {
	for _, g := range t.waiting {
		p := g.paneAt(t.pane, t.plan)
		if err := drain(g.added, p.Add); err != nil {
			return err
		}
		if err := drain(g.subtracted, p.Subtract); err != nil {
			return err
		}
		if g.isWaiting = false; t.plan.group != nil { // or every group would come to hold a whole batch
			g.added, g.subtracted = nil, nil
		}
	}
	t.waiting, t.waitingRows, t.waitingBytes = t.waiting[:0], 0, 0
	return nil
}

func drain(columns []core.Column, count func([]core.Column) error) error {
	if !slices.ContainsFunc(columns, func(c core.Column) bool { return c.Len() > 0 }) {
		return nil
	}
	err := count(columns)
	for i := range columns {
		columns[i].Reset()
	}
	return err
}

// paneAt returns a pane that is about to change.
func (g *group) paneAt(at int64, p *plan) *pane {
	if g.panes[at] == nil {
		g.panes[at] = &pane{Accumulator: p.bound.Start()}
	}
	g.panes[at].changed, g.changed = true, true
	return g.panes[at]
}

// expire drops the panes that have left the window, and the groups with nothing left.
func (t *tally) expire(now time.Time) {
	oldest := t.plan.paneAt(now) - panesPerWindow
	for id, g := range t.groups {
		if before := len(g.panes); t.plan.Window != 0 {
			maps.DeleteFunc(g.panes, func(at int64, _ *pane) bool { return at < oldest })
			g.changed = g.changed || len(g.panes) < before
		}
		if !t.partial && (g.rows == 0 || len(g.panes) == 0 && !g.isWaiting) {
			delete(t.groups, id)
			t.changed = true
		}
		t.changed = t.changed || g.changed
	}
}

// absorb takes over the rows of another tally with no window.
func (t *tally) absorb(other *tally) error {
	if err := other.flush(); err != nil {
		return err
	}
	t.subtracted = t.subtracted || other.subtracted
	for id, theirs := range other.groups {
		ours := t.groups[id]
		if ours == nil {
			t.groups[id] = theirs
			continue
		}
		ours.rows += theirs.rows
		if err := ours.paneAt(0, t.plan).Merge(theirs.panes[0].Accumulator); err != nil {
			return err
		}
	}
	return nil
}

// state merges a group's panes. It is nil if no row counted.
func (g *group) state(p *plan) ([]byte, error) {
	if p.Window == 0 {
		return g.panes[0].State()
	}
	whole := p.bound.Start()
	for _, at := range slices.Sorted(maps.Keys(g.panes)) {
		if err := whole.Merge(g.panes[at].Accumulator); err != nil {
			return nil, err
		}
	}
	return whole.State()
}
