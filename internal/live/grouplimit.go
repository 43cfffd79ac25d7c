package live

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
)

// The rows of groups past the limit are skipped, and a group that may have missed rows is never shown.
//
// Groups may come and go between two stores, so the limit is applied at each store, to the newest groups.
// In between, a looser one bounds the memory. What was refused is remembered by the hash of the group:
//
//   - Without a window, a group with refused rows stays out until they are all deleted. When there is room
//     for it before that, a counter that follows deletes asks for a recount.
//   - With a window, it is admitted when there is room, but hidden until those rows have left the window.

// Refusals has, for each slot of groups, the number of their rows that were refused, or with a window the
// latest pane of one. It is nil if there are none. Groups that share a slot
// can only keep each other out for longer.
type Refusals []int64

const refusalSlots = 128

// slotOf is part of the stored format.
func slotOf(id []byte) uint32 { return crc32.ChecksumIEEE(id) % refusalSlots }

func (r Refusals) of(id []byte) int64 {
	if r == nil {
		return 0
	}
	return r[slotOf(id)]
}

func (r *Refusals) set(id []byte, value int64) {
	if *r == nil {
		*r = make(Refusals, refusalSlots)
	}
	(*r)[slotOf(id)] = value
}

func (r *Refusals) merge(other Refusals, periods Periods) {
	if *r == nil {
		*r = slices.Clone(other)
		return
	}
	for slot, value := range other {
		if periods.HasPanes() {
			(*r)[slot] = max((*r)[slot], value)
		} else {
			(*r)[slot] += value
		}
	}
}

// expireRefusals forgets the refused rows from before a pane, and frees the slots once all are empty.
func (c *Counter) expireRefusals(oldest int64) {
	for slot, pane := range c.skips.Refused {
		if c.spec.HasPanes() && pane < oldest {
			c.skips.Refused[slot] = 0
		}
	}
	if !slices.ContainsFunc(c.skips.Refused, func(value int64) bool { return value != 0 }) {
		c.skips.Refused = nil
	}
}

func (s *Spec) mostGroupsInMemory() int { return 2*s.MaxGroups + 1000 }

// admit returns a new group's place in the order of arrival, or 0 if it is refused.
func (c *Counter) admit(id []byte, committed time.Time) int64 {
	most := c.spec.mostGroupsInMemory()
	if c.backfill != nil {
		return c.backfill.admit(id)
	}
	if !c.spec.HasPanes() && c.skips.Refused.of(id) != 0 {
		return 0
	}
	if len(c.groups) >= most && c.mayHaveEmptyGroups {
		c.Expire(committed)
	}
	if len(c.groups) >= most {
		return 0
	}
	c.arrivals++
	return c.arrivals
}

// refuse remembers rows of a group that is not kept, the latest of them in the given pane.
func (c *Counter) refuse(id []byte, rows, pane int64) {
	if !c.spec.HasPanes() {
		c.skips.Refused.set(id, c.skips.Refused.of(id)+rows)
	} else {
		// 0 means none, and a later pane only hides the group for longer.
		c.skips.Refused.set(id, max(c.skips.Refused.of(id), pane, 1))
	}
}

func (c *Counter) tooManyGroups() error {
	if c.groupLimitErr == nil { // every row may need it
		c.groupLimitErr = fmt.Errorf("%s has had more than %d values; "+
			"add the summary again with a higher limit on groups",
			core.Text(c.spec.GroupName).Quoted(), c.spec.MaxGroups)
	}
	return c.groupLimitErr
}

// LimitGroups drops the newest groups past the limit, but none that is stored. No rows may be buffered.
func (c *Counter) LimitGroups(isStored func(id string) bool) {
	excess := len(c.groups) - c.spec.MaxGroups
	if excess <= 0 {
		return
	}
	unstored := slices.DeleteFunc(slices.Collect(maps.Values(c.groups)), func(g *group) bool { return isStored(g.id) })
	slices.SortFunc(unstored, func(g, h *group) int { return cmp.Compare(h.arrival, g.arrival) })
	for _, g := range unstored[:min(excess, len(unstored))] {
		c.leaveOut(g)
		delete(c.groups, g.id)
	}
	if !c.spec.ReportsGroupLimitApart {
		c.skips.Reason = c.tooManyGroups().Error()
	}
	c.changed = true
}

// leaveOut records the rows of a group that is not kept as refused and skipped.
func (c *Counter) leaveOut(g *group) {
	latest := int64(0)
	for at := range g.panes {
		latest = max(latest, at)
	}
	c.refuse([]byte(g.id), g.rows, latest)
	if c.spec.IsDated {
		c.skipPanes(g)
	} else {
		c.skips.Rows += g.rows - g.skipped
	}
}

// HasRoomForRefusedGroups reports whether counting the table again would bring in groups that were left out.
func (c *Counter) HasRoomForRefusedGroups() bool {
	if !c.spec.FollowsDeletes || c.skips.Refused == nil {
		return false
	}
	isChangeable := func(pane int64) bool { return pane >= c.clock.changeable }
	if c.spec.FinalAfter != 0 && !slices.ContainsFunc(c.skips.Refused, isChangeable) {
		return false
	}
	shown := 0
	for _, g := range c.groups {
		if g.missedPane == 0 { // a recount would make the hidden ones whole
			shown++
		}
	}
	return shown < c.spec.MaxGroups
}
