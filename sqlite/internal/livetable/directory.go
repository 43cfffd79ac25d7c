package livetable

import (
	"encoding/json"
	"errors"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A ledger is what a live table knows besides its groups and panes. The tags are part of the stored format.
type ledger struct {
	journalPlace // how far it is folded
	// KeptFrom is the first pane that has not been dropped.
	KeptFrom int64 `json:"kept_from"`
	// Newest is the latest due time of a change in a pane.
	Newest int64 `json:"newest"`
	// NeedsRecount says that the panes could not follow a delete. Reads count the source until it is rebuilt.
	NeedsRecount bool `json:"needs_recount"`
	// Skipped has the rows that could not be counted, by pane.
	Skipped map[int64]int64 `json:"skipped"`
	// Refused has the rows of the groups past the limit, by a hash of the group, and then by pane.
	Refused map[uint32]map[int64]int64 `json:"refused"`
}

// A directory decides which changes are counted. A group that may have missed rows is never shown: without a window
// it stays out until they are deleted, and with one it is hidden until they have left the window.
type directory struct {
	*definition
	ledger
	groups map[string]*group
	// arrivals are the groups that are not stored.
	arrivals []*group
}

type group struct {
	groupKey
	// missedPane is the last pane in which rows of it may have been refused.
	missedPane int64
}

func (d *definition) newDirectory() *directory {
	return &directory{definition: d, groups: map[string]*group{}, ledger: ledger{
		KeptFrom: math.MinInt64, Newest: math.MinInt64,
		Skipped: map[int64]int64{}, Refused: map[uint32]map[int64]int64{},
	}}
}

// slotOf is part of the stored format.
func slotOf(id string) uint32 {
	const slots = 128
	return crc32.ChecksumIEEE([]byte(id)) % slots
}

// admit reports whether a change is to be counted, and otherwise records why not.
func (d *directory) admit(c *change) bool {
	if c.pane < d.KeptFrom {
		return false
	}
	if c.isSkipped {
		addRows(d.Skipped, c.pane, c.sign())
		return false
	}
	g := d.groups[c.group.id]
	if g == nil && (!c.subtract || d.group == nil) {
		g = d.addGroup(c.group)
	}
	if g != nil && c.pane > g.missedPane {
		d.Newest = max(d.Newest, c.due)
		return true
	}
	slot := slotOf(c.group.id)
	if d.Refused[slot] == nil {
		d.Refused[slot] = map[int64]int64{}
	}
	addRows(d.Refused[slot], c.pane, c.sign())
	return false
}

func addRows(byPane map[int64]int64, pane, rows int64) {
	byPane[pane] += rows
	if byPane[pane] <= 0 {
		delete(byPane, pane)
	}
}

// addGroup returns nil if there is no room.
func (d *directory) addGroup(key *groupKey) *group {
	refused := d.Refused[slotOf(key.id)]
	if len(d.groups) >= d.maxGroups || len(refused) > 0 && d.time == nil {
		return nil
	}
	g := &group{groupKey: *key, missedPane: math.MinInt64}
	for pane := range refused {
		g.missedPane = max(g.missedPane, pane)
	}
	d.groups[g.id] = g
	d.arrivals = append(d.arrivals, g)
	return g
}

// keepFrom forgets the rows of the panes before one, and reports whether that is later than it was.
func (d *directory) keepFrom(first int64) (hasMoved bool) {
	if first <= d.KeptFrom {
		return false
	}
	d.KeptFrom = first
	isOld := func(pane, _ int64) bool { return pane < first }
	maps.DeleteFunc(d.Skipped, isOld)
	for _, byPane := range d.Refused {
		maps.DeleteFunc(byPane, isOld)
	}
	return true
}

// skippedFrom returns the number of rows that are left out of the panes from one on.
func (d *directory) skippedFrom(first int64) (total int64) {
	for _, byPane := range append(slices.Collect(maps.Values(d.Refused)), d.Skipped) {
		for pane, rows := range byPane {
			if pane >= first {
				total += rows
			}
		}
	}
	return total
}

// panesAt returns the first and the last pane of the answer at a time. Without a window both are 0.
func (d *definition) panesAt(now time.Time) (first, last int64) {
	if d.time == nil {
		return 0, 0
	}
	return d.window.OldestPane(now), d.window.PaneAt(now)
}

var (
	errLaterFormat   = errors.New("a later release of freqsql has written it; upgrade freqsql")
	errCorruptLedger = fault.New(core.ErrCorrupt, "its ledger is corrupt")
)

// readLedger returns a directory with no groups.
func (t *Table) readLedger() (*directory, error) {
	rows, err := t.db.rows("SELECT version, ledger FROM " + t.table(ledgers))
	if err != nil {
		return nil, err
	}
	if len(rows) == 1 && rows[0][0].Int() > formatVersion {
		return nil, errLaterFormat
	}
	d := t.newDirectory()
	if len(rows) != 1 || json.Unmarshal([]byte(rows[0][1].Text()), &d.ledger) != nil ||
		d.Skipped == nil || d.Refused == nil {
		return nil, errCorruptLedger
	}
	return d, nil
}

func (t *Table) readGroups(d *directory) error {
	return t.db.query("SELECT id, key, missed_pane FROM "+t.table(groups), func(row []sqlitehost.Value) error {
		g := &group{groupKey{string(row[0].Bytes), row[1].Item()}, int64(row[2].Word)}
		d.groups[g.id] = g
		return nil
	})
}

func (t *Table) writeLedger(d *directory) error {
	encoded, err := json.Marshal(d.ledger)
	if err != nil {
		return err
	}
	return t.db.exec("REPLACE INTO "+t.table(ledgers)+" (rowid, version, stamp, ledger) VALUES (1, ?, random(), ?)",
		core.Int(formatVersion), core.Text(string(encoded)))
}

func idItem(id string) core.Item { return core.Blob([]byte(id)) }
