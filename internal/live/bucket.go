package live

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/freqsql/freqsql/udf"
)

// A bucket is a pane that is answered on its own. Buckets are numbered from 1970, and one with no rows does not exist.
//
//   - A group's open bucket is the one that the clock was in at the last store. It stays in memory and
//     uses the journal. Its state and its answer are the group's, as in a summary without buckets.
//   - Every other bucket is closed: it is in storage only. A change to one reads it back, and the next
//     store writes its state and its answer and forgets it again.

// A BucketReader reads one summary's closed buckets in the middle of counting.
type BucketReader interface {
	// ReadBucket gives a pane of no rows if the group has no such bucket.
	ReadBucket(groupID string, bucket int64) (StoredPane, error)
	// NewestBucket returns the last of a group's stored buckets up to a number, but for some, or 0.
	NewestBucket(groupID string, through int64, except []int64) (int64, error)
}

// ErrUnreadableBucket marks the error from decoding a closed bucket.
var ErrUnreadableBucket = errors.New("the stored state of a bucket cannot be read")

// ReadBucketsFrom must be called before a counter with stored buckets counts a row or is stored again.
func (c *Counter) ReadBucketsFrom(reader BucketReader) { c.buckets.reader = reader }

// groupBuckets is all that a group knows of its buckets in storage.
type groupBuckets struct {
	open    int64   // 0 if it has no rows in the current one
	newest  int64   // none after this is stored
	emptied []int64 // those that the next store deletes
	// replacesFrom is, until a new group is stored, the first bucket of an earlier group with its id that is not final.
	replacesFrom int64
}

// storedBuckets is what a counter knows of the buckets of all its groups.
type storedBuckets struct {
	reader  BucketReader
	current int64   // as of the last store
	oldest  int64   // those before this have been deleted
	recent  []*pane // those last brought into memory since the last store, in that order
}

// keepsBuckets reports whether a group has a stored bucket that has not expired.
func (g *group) keepsBuckets(oldest int64) bool {
	return g.buckets.newest != 0 && g.buckets.newest >= oldest
}

// noticeNewBucket has a counter stored when a bucket begins or expires, though no row may have come.
func (c *Counter) noticeNewBucket() {
	hasMoved := c.clock.current > c.buckets.current || c.clock.oldest > c.buckets.oldest
	if c.spec.Bucket != 0 && hasMoved && len(c.groups) > 0 {
		c.changed = true
	}
}

// loadBucket puts a bucket in memory for rows to be counted in, and encodes one that came in long before.
// So rows in the order of time keep few buckets decoded. One that gets more rows stays decoded,
// since rows in no order would otherwise encode a bucket each.
func (c *Counter) loadBucket(g *group, at int64) error {
	const spare = 256
	if err := c.reopen(g, at); err != nil {
		return err
	}
	b := &c.buckets
	b.recent = append(b.recent, g.paneAt(at, c.spec))
	if len(b.recent) <= 2*len(c.groups)+spare {
		return nil
	}
	earliest := b.recent[0]
	b.recent = b.recent[1:]
	return earliest.close()
}

// reopen reads a closed bucket into memory, if it exists.
func (c *Counter) reopen(g *group, at int64) error {
	mayBeStored := g.buckets.newest != 0 && at <= g.buckets.newest && !slices.Contains(g.buckets.emptied, at)
	if !mayBeStored || g.panes[at] != nil {
		return nil
	}
	stored, err := c.buckets.reader.ReadBucket(g.id, at)
	if err != nil || stored.Rows == 0 {
		return err
	}
	p := &pane{group: g, spec: c.spec, at: at, rows: stored.Rows, encoded: stored.State}
	if err := p.open(); err != nil {
		return fmt.Errorf("%w: %w", ErrUnreadableBucket, err)
	}
	g.panes[at] = p
	return nil
}

// openCurrentBuckets comes just before a store. It drops the empty buckets, and opens each group's current one.
func (c *Counter) openCurrentBuckets(now time.Time) error {
	if c.spec.Bucket == 0 {
		return nil
	}
	c.clock.advance(c.spec.Periods, now)
	current := c.clock.current
	for _, g := range c.groups {
		if err := c.dropEmptyBuckets(g); err != nil {
			return err
		}
		if current != c.buckets.current { // it may have rows that were dated in the future
			if err := c.reopen(g, current); err != nil {
				return err
			}
		}
		var open int64
		if g.panes[current] != nil {
			open = current
		}
		if open != g.buckets.open {
			g.buckets.open = open
			g.changed = true
			g.saved.requireSave() // the journal is of one bucket only
		}
	}
	c.buckets.current = current
	return nil
}

func (c *Counter) dropEmptyBuckets(g *group) (err error) {
	b := &g.buckets
	for at, p := range g.panes {
		if p.rows > 0 {
			continue
		}
		delete(g.panes, at)
		if at <= b.newest {
			b.emptied = append(b.emptied, at)
		}
	}
	if slices.Contains(b.emptied, b.newest) {
		b.newest, err = c.buckets.reader.NewestBucket(g.id, b.newest, b.emptied)
	}
	return err
}

// openCounts returns the counts of a group's open bucket, for reading.
func (g *group) openCounts(spec *Spec) (*udf.Accumulator, error) {
	open := g.panes[g.buckets.open]
	if open == nil {
		return spec.Bound.Start(), nil
	}
	err := open.open()
	return open.counts, err
}
