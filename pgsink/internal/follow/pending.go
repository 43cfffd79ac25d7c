package follow

import (
	"context"
	"slices"
	"time"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// A feed is the summaries of one table whose programs are evaluated together. Each checkpoint forms the feeds anew.
type feed struct {
	members  []*summary
	programs []*pgexpr.Program
	joint    *pgexpr.Joint
	// isApart says that its one member is evaluated by itself, since it has lately failed on rows or been slow.
	isApart bool

	uses     []use // for each member, of the change that is being read
	isWanted bool
	pending  *pendingRows // nil unless rows wait to be evaluated
}

// pendingRows are a feed's streamed rows that wait to be evaluated.
type pendingRows struct {
	*feed
	since time.Time

	rows    [][][]byte // of the joint's columns
	copies  pgexpr.Arena
	batch   pgexpr.Batch // the same rows
	changes []pendingChange
	uses    []use // for each change, one for each member
}

// A pendingChange has the numbers of its rows, each of which is only there if some member uses it.
type pendingChange struct {
	leaf         uint32
	committed    time.Time
	old, current int
}

func (f *follower) formFeeds() {
	type key struct {
		table      uint32
		searchPath string
		apart      *summary
	}
	byKey := map[key]*feed{}
	f.feeds = nil
	for _, s := range f.summaries {
		s.feed = nil
		if s.plan == nil || s.plan.Program == nil {
			continue
		}
		k := key{table: s.plan.Relation.OID, searchPath: s.plan.Program.SearchPath}
		if time.Now().Before(s.apartUntil) {
			k.apart = s
		}
		if byKey[k] == nil {
			byKey[k] = &feed{isApart: k.apart != nil}
			f.feeds = append(f.feeds, byKey[k])
		}
		s.feed = byKey[k]
		s.member = len(s.feed.members)
		s.feed.members = append(s.feed.members, s)
		s.feed.programs = append(s.feed.programs, s.plan.Program)
	}
	for _, fd := range f.feeds {
		fd.joint = pgexpr.Join(fd.programs)
		fd.uses = make([]use, len(fd.members))
	}
}

func (fd *feed) want(s *summary, u use) {
	fd.uses[s.member] = u
	fd.isWanted = true
}

// enqueue has a change wait for evaluation, if some member of the feed wants it.
func (f *follower) enqueue(ctx context.Context, in feedReader, m *pgstream.Message) error {
	if !in.isWanted {
		return nil
	}
	if in.pending == nil {
		in.pending = f.evaluator.takeSpare()
		in.pending.feed = in.feed
		in.pending.since = time.Now()
	}
	p := in.pending
	var all use
	for _, u := range in.uses {
		all |= u
	}
	change := pendingChange{leaf: m.Relation, committed: f.open.committed}
	if all&removesOld != 0 {
		f.row = in.appendTexts(f.row[:0], m.Old, nil)
		change.old = p.appendRow(f.row)
	}
	if all&addsCurrent != 0 {
		f.row = in.appendTexts(f.row[:0], currentRow(m), m.Old)
		change.current = p.appendRow(f.row)
	}
	p.changes = append(p.changes, change)
	p.uses = append(p.uses, in.uses...)
	clear(in.uses)
	in.isWanted = false
	if p.batch.Len() < live.BatchRows && p.batch.Bytes() < live.BatchBytes {
		return nil
	}
	return f.submit(ctx, in.feed)
}

// appendTexts takes a value that the server has left out of a row from the old row.
func (in feedReader) appendTexts(texts [][]byte, row, old []pgstream.Value) [][]byte {
	for _, place := range in.places {
		switch {
		case place < 0:
			texts = append(texts, nil)
		case row[place].Unchanged && len(old) > 0:
			texts = append(texts, old[place].Text)
		default:
			texts = append(texts, row[place].Text)
		}
	}
	return texts
}

func (p *pendingRows) appendRow(row [][]byte) (number int) {
	p.batch.Append(row)
	p.rows = append(p.rows, p.copies.CopyRow(row))
	return len(p.rows) - 1
}

func (p *pendingRows) useOf(change, member int) use { return p.uses[change*len(p.members)+member] }

// batchOf returns the rows that one member uses, in their order, with the columns of its own program.
func (p *pendingRows) batchOf(member int) *pgexpr.Batch {
	var batch pgexpr.Batch
	var columns [][]byte
	for i, c := range p.changes {
		u := p.useOf(i, member)
		if u&removesOld != 0 {
			columns = p.joint.AppendColumns(columns[:0], member, p.rows[c.old])
			batch.Append(columns)
		}
		if u&addsCurrent != 0 {
			columns = p.joint.AppendColumns(columns[:0], member, p.rows[c.current])
			batch.Append(columns)
		}
	}
	return &batch
}

// A rowSource returns what a member's program gives for a row, and may use some memory for its values.
// It is asked for the rows that the member uses, in their order.
type rowSource func(number int, memory [][]byte) plan.Row

func (p *pendingRows) rowsFromJoint(member int, computed []pgexpr.Outcome) rowSource {
	return func(number int, memory [][]byte) (row plan.Row) {
		if values := computed[number].Values; p.joint.Passes(member, values) {
			row.Values = p.joint.AppendValues(memory, member, p.rows[number], values)
		}
		return row
	}
}

func (p *pendingRows) rowsFromOutcomes(member int, outcomes []pgexpr.Outcome) rowSource {
	ownPlan := p.members[member].plan
	return func(number int, memory [][]byte) plan.Row {
		row := plan.Row{Outcome: outcomes[0]}
		outcomes = outcomes[1:]
		if row.Err != nil {
			row.StoredTime = ownPlan.StoredTime(p.joint.AppendColumns(memory, member, p.rows[number]))
		}
		return row
	}
}

// countPendingOf counts a member's changes in the order in which they came.
func (f *follower) countPendingOf(p *pendingRows, member int, source rowSource) {
	s := p.members[member]
	terms := len(p.programs[member].Values)
	oldMemory, currentMemory := make([][]byte, 0, terms), make([][]byte, 0, terms)
	var change plan.Change
	for i, c := range p.changes {
		u := p.useOf(i, member)
		change = plan.Change{Leaf: c.leaf, Committed: c.committed}
		if u&removesOld != 0 {
			change.Removed = source(c.old, oldMemory)
		}
		if u&addsCurrent != 0 {
			change.Added = source(c.current, currentMemory)
		}
		if hasEffect(&change) {
			f.count(s, u, &change)
		}
	}
}

// hasEffect is false if neither row counts, or if one would be subtracted and the same added.
func hasEffect(c *plan.Change) bool {
	old, current := &c.Removed, &c.Added
	if old.Err != nil || current.Err != nil {
		return true
	}
	return (old.Values == nil) != (current.Values == nil) || !slices.EqualFunc(old.Values, current.Values, isSameText)
}
