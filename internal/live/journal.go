package live

import (
	"hash/crc32"
	"math"
	"time"

	"github.com/freqsql/freqsql/core"
)

// A store puts a changed group's rows in the journal, and saves its state instead when:
//   - the group is new, or its counter is;
//   - its rows in the journal would take more bytes than its state, as in a backlog;
//   - its turn has come, which is once in SaveEvery, at another moment for each group;
//   - the host asks for every state, as when it is stopping.
//
// An entry is deleted when every group in it has been saved.

// rowOverhead is about what writing a row costs a database, besides its state.
const rowOverhead = 200

// A journalPosition is what a counter knows of its entries in the journal. They are numbered from 1.
type journalPosition struct {
	last     int64
	oldest   int64     // entries before this have been deleted
	nextSave time.Time // the earliest turn of a group in the journal, or zero
}

// IsSaveDue reports whether the turn of a group in the journal has come, by the wall clock.
func (c *Counter) IsSaveDue(wallClock time.Time) bool {
	return !c.journal.nextSave.IsZero() && !wallClock.Before(c.journal.nextSave)
}

// A savedState is how a group stands to its state in storage.
type savedState struct {
	exists     bool
	room       int       // the bytes of rows that the journal may still take; negative if the state must be saved
	batches    []byte    // the rows counted since the last store
	firstEntry int64     // the first entry that the state lacks, or 0
	due        time.Time // with firstEntry, its turn
}

func (s *savedState) requireSave() { s.room = -1 }

func (s *savedState) record(pane int64, subtract bool, columns []core.Column) {
	if !s.exists || s.room < 0 {
		return
	}
	before := len(s.batches)
	s.batches = appendBatch(s.batches, pane, subtract, columns)
	s.room -= len(s.batches) - before
	if s.room < 0 {
		s.batches = nil
	}
}

func (g *group) mustSave(now time.Time, saveAll bool) bool {
	s := &g.saved
	if !s.exists || s.room < 0 {
		return true
	}
	if s.firstEntry == 0 {
		return saveAll && g.changed
	}
	return saveAll || !now.Before(s.due)
}

// nextTurn spreads the groups evenly over the period, so that no store has to save them all.
func (g *group) nextTurn(now time.Time, period time.Duration) time.Time {
	phase := time.Duration(float64(crc32.ChecksumIEEE([]byte(g.id))) / math.MaxUint32 * float64(period))
	return now.Add(period - (time.Duration(now.UnixNano())-phase)%period)
}

// A JournalChange is what a store does to the journal. It first deletes, and then appends.
type JournalChange struct {
	// With Trims, every entry goes but those from KeepFrom through KeepThrough.
	// Later ones are left from an earlier counter, or from groups that are gone.
	Trims                 bool
	KeepFrom, KeepThrough int64
	// Entry is nil, or is to be appended under Number.
	Entry  []byte
	Number int64
}

// takeJournalChange makes an entry of the buffered changes of some groups.
func (c *Counter) takeJournalChange(groups []*group, o StoreOptions) (change JournalChange) {
	j := &c.journal
	var entry []byte
	for _, g := range groups {
		entry = appendChange(entry, g)
		g.saved.batches = nil
		if g.saved.firstEntry == 0 {
			g.saved.firstEntry = j.last + 1
			g.saved.due = g.nextTurn(o.WallClock, o.SaveEvery)
		}
	}

	oldest := j.last + 1
	j.nextSave = time.Time{}
	for _, g := range c.groups {
		if g.saved.firstEntry == 0 {
			continue
		}
		oldest = min(oldest, g.saved.firstEntry)
		if j.nextSave.IsZero() || g.saved.due.Before(j.nextSave) {
			j.nextSave = g.saved.due
		}
	}
	if oldest > j.oldest {
		change = JournalChange{Trims: true, KeepFrom: oldest, KeepThrough: j.last}
		j.oldest = oldest
	}
	if entry != nil {
		j.last++
		change.Number = j.last
		change.Entry = sealEntry(entry)
	}
	return change
}
