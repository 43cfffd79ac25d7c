package live

import (
	"maps"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A group has the counts of the rows with one key.
type group struct {
	id      string
	key     core.Item
	rows    int64
	panes   map[int64]*pane  // only pane 0 without a window or buckets
	changed bool             // since the last store
	whole   *udf.Accumulator // a window's panes merged, or nil until that is needed
	saved   savedState
	buckets groupBuckets
	lastRun *run // nil unless it has rows in the buffer
	// lastShown is, for dated rows, the last pane in its counts. Later ones are in the future.
	lastShown int64

	// missedPane is 0, or the latest pane in which rows of the group may have been refused. It hides the group.
	missedPane int64
	// Its place in the order of arrival, and how many of its rows were skipped. Neither is stored.
	arrival, skipped int64
	// answerErr is why it lists nothing, if it is too imprecise.
	answerErr error
}

// paneAt returns a pane that is about to change.
func (g *group) paneAt(at int64, spec *Spec) *pane {
	if g.panes[at] == nil {
		g.panes[at] = &pane{counts: spec.Bound.Start(), group: g, spec: spec, at: at}
	}
	g.panes[at].unsaved = true
	g.changed = true
	return g.panes[at]
}

func (g *group) closePanesBut(current int64) error {
	for at, p := range g.panes {
		if at == current {
			continue
		}
		if err := p.close(); err != nil {
			return err
		}
	}
	return nil
}

func (g *group) dropPanesBefore(oldest int64) {
	for at := range g.panes {
		if at < oldest {
			g.dropPane(at)
		}
	}
}

func (g *group) dropPane(at int64) {
	g.rows -= g.panes[at].rows
	delete(g.panes, at)
	g.whole = nil
	g.changed = true
}

// takePanes merges in the panes of the same group from another part of a backfill.
func (g *group) takePanes(other *group) error {
	g.whole = nil
	for at, theirs := range other.panes {
		delete(other.panes, at)
		if g.panes[at] == nil {
			theirs.group = g
			g.panes[at] = theirs
			continue
		}
		if err := g.paneAt(at, theirs.spec).take(theirs); err != nil {
			return err
		}
	}
	return nil
}

// counts returns all of a group's counts, for reading. A window's panes are merged only when one has been dropped.
func (g *group) counts(spec *Spec) (*udf.Accumulator, error) {
	if spec.Bucket != 0 {
		return g.openCounts(spec)
	}
	if !spec.HasPanes() {
		return g.panes[0].counts, nil
	}
	if g.whole != nil {
		return g.whole, nil
	}
	whole, err := g.mergePanes(spec, (*pane).isShown)
	g.whole = whole
	return whole, err
}

func (g *group) mergePanes(spec *Spec, includes func(*pane) bool) (*udf.Accumulator, error) {
	whole := spec.Bound.Start()
	for _, at := range slices.Sorted(maps.Keys(g.panes)) {
		part := g.panes[at]
		if !includes(part) {
			continue
		}
		var err error
		if part.counts == nil {
			err = whole.AddState(part.encoded)
		} else {
			err = whole.Merge(part.counts)
		}
		if err != nil {
			return nil, err
		}
	}
	return whole, nil
}

// state is nil if no row counted.
func (g *group) state(spec *Spec) ([]byte, error) {
	counts, err := g.counts(spec)
	if err != nil {
		return nil, err
	}
	return counts.State()
}

// showThrough brings the panes whose time has come into the group's counts.
func (g *group) showThrough(current int64) {
	for at := range g.panes {
		if at > g.lastShown && at <= current {
			g.whole = nil
			g.changed = true
		}
	}
	g.lastShown = current
}
