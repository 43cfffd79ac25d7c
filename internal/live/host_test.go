package live_test

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/udf"
)

// A row has the columns x, w and g, and a time.
type row struct {
	item, group string // the empty group is NULL
	weight      int64  // 0 makes the row one to skip
	at          time.Time
}

var (
	nullTime     = time.Time{}
	infiniteTime = time.Unix(1<<40, 0)
)

func (r row) Time() (int64, bool, error) {
	if r.at.Equal(infiniteTime) {
		return 0, false, errors.New("the time is infinite")
	}
	return r.at.UnixMicro(), r.at.Equal(nullTime), nil
}

func (r row) DescribeTime() string { return "the time is " + r.at.String() }

func (r row) AppendGroupKey(dst []byte) ([]byte, bool, error) {
	return append(dst, r.group...), r.group == "", nil
}

func (r row) GroupKey() (core.Item, error) { return core.Text(r.group), nil }

func (r row) AppendArgument(column *core.Column, argument int) error {
	switch {
	case argument == 0:
		column.Append(core.Text(r.item))
	case r.weight == 0:
		return errors.New("not a number")
	default:
		column.Append(core.Int(r.weight))
	}
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func specOf(t *testing.T, spec live.Spec) *live.Spec {
	var err error
	spec.Call, err = call.Parse("topk(x, 10, w)")
	must(t, err)
	must(t, spec.Bind(udf.Env{}))
	spec.GroupName = "g"
	spec.ArgumentNames = []string{"the column x", "", "the column w"}
	spec.MaxGroups = cmp.Or(spec.MaxGroups, 1000)
	return &spec
}

// A storage keeps in memory what a host would store for one summary.
type storage struct {
	t       *testing.T
	spec    *live.Spec
	groups  map[string]*storedGroup
	journal map[int64][]byte
	skips   live.Skips
	entries int // ever appended
}

type storedGroup struct {
	live.GroupRecord
	answer        []udf.Row
	panes         map[int64]live.StoredPane
	bucketAnswers map[int64][]udf.Row
}

func newStorage(t *testing.T, spec *live.Spec) *storage {
	return &storage{t: t, spec: spec, groups: map[string]*storedGroup{}, journal: map[int64][]byte{}}
}

func (s *storage) ReadBucket(groupID string, bucket int64) (live.StoredPane, error) {
	return s.groups[groupID].panes[bucket], nil
}

func (s *storage) NewestBucket(groupID string, through int64, except []int64) (newest int64, _ error) {
	for number := range s.groups[groupID].panes {
		if number <= through && !slices.Contains(except, number) {
			newest = max(newest, number)
		}
	}
	return newest, nil
}

func (s *storage) store(c *live.Counter, now time.Time) {
	closed := map[string]map[int64][]udf.Row{}
	c.ReadBucketsFrom(s)
	changes, err := c.TakeChanges(live.StoreOptions{
		Now: now, WallClock: now, SaveEvery: 10 * time.Second,
		StoredRows: func(id string) (int, bool) {
			if s.groups[id] == nil {
				return 0, false
			}
			return len(s.groups[id].answer), true
		},
		OnClosedBucket: func(id string, bucket int64, answer live.Answer) {
			if closed[id] == nil {
				closed[id] = map[int64][]udf.Row{}
			}
			closed[id][bucket] = answer.Rows
		},
	})
	must(s.t, err)
	s.skips = c.Skips()
	maps.DeleteFunc(s.groups, func(id string, _ *storedGroup) bool { return !c.HasGroup(id) })
	for _, g := range s.groups {
		maps.DeleteFunc(g.panes, func(number int64, _ live.StoredPane) bool {
			return changes.ExpiresBuckets && number < changes.OldestBucket
		})
	}
	for _, change := range changes.Groups {
		s.storeGroup(change, closed[change.ID])
	}
	j := changes.Journal
	maps.DeleteFunc(s.journal, func(entry int64, _ []byte) bool {
		return j.Trims && (entry < j.KeepFrom || entry > j.KeepThrough)
	})
	if j.Entry != nil {
		s.journal[j.Number] = j.Entry
		s.entries++
	}
}

func (s *storage) storeGroup(change live.GroupChange, closed map[int64][]udf.Row) {
	g := s.groups[change.ID]
	if g == nil {
		g = &storedGroup{panes: map[int64]live.StoredPane{}, bucketAnswers: map[int64][]udf.Row{}}
		s.groups[change.ID] = g
	}
	g.answer = change.Answer.Rows
	maps.DeleteFunc(g.panes, func(number int64, _ live.StoredPane) bool {
		return change.Buckets.IsNew && number >= change.Buckets.DeleteFrom
	})
	for _, number := range change.Buckets.Emptied {
		delete(g.panes, number)
	}
	for _, bucket := range change.Buckets.Written {
		g.panes[bucket.Number] = bucket
		g.bucketAnswers[bucket.Number] = closed[bucket.Number]
	}
	save := change.Save
	if save == nil {
		return
	}
	g.GroupRecord = save.GroupRecord
	if !s.spec.HasPanes() {
		g.panes[0] = live.StoredPane{State: save.State}
	}
	if s.spec.Window != 0 {
		maps.DeleteFunc(g.panes, func(n int64, _ live.StoredPane) bool { return !slices.Contains(save.Panes, n) })
		for _, pane := range save.ChangedPanes {
			g.panes[pane.Number] = pane
		}
	}
}

func (s *storage) readJournal() *live.Journal {
	journal := new(live.Journal)
	for _, entry := range slices.Sorted(maps.Keys(s.journal)) {
		must(s.t, journal.Add(entry, s.journal[entry]))
	}
	return journal
}

func (s *storage) readGroup(id string) live.StoredGroup {
	g := s.groups[id]
	stored := live.StoredGroup{ID: id, GroupRecord: g.GroupRecord}
	for number, pane := range g.panes {
		if s.spec.Bucket != 0 {
			stored.NewestBucket = max(stored.NewestBucket, number)
		}
		if s.spec.Bucket == 0 || number == g.OpenBucket {
			stored.Panes = append(stored.Panes, pane)
		}
	}
	return stored
}

// resume returns the counter that a host would have after a crash.
func (s *storage) resume(now time.Time) *live.Counter {
	c := live.ResumeCounter(s.spec, s.skips)
	journal := s.readJournal()
	for id := range s.groups {
		must(s.t, c.Restore(s.readGroup(id), journal))
	}
	c.ReadBucketsFrom(s)
	c.Expire(now)
	return c
}

func countsOf(rows []udf.Row) map[string]int64 {
	counts := map[string]int64{}
	for _, row := range rows {
		counts[row.Item.Text()] = row.Count.Int()
	}
	return counts
}

func (s *storage) countsIn(state []byte, err error) map[string]int64 {
	must(s.t, err)
	counts := s.spec.Bound.Start()
	must(s.t, counts.AddState(state))
	answer, err := s.spec.Answer(counts, time.Time{})
	must(s.t, err)
	return countsOf(answer.Rows)
}
