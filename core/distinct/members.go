package distinct

import (
	"iter"
	"math/bits"
	"math/rand/v2"
)

// members holds the hashes of one item's pairs: each of them, or else a sketch.
type members struct {
	least  uint64 // 0 while there is none
	size   int    // without a sketch
	slots  []uint64
	sketch *sketch
}

// Most items have one member, which is then the least, and needs no slots.
const leastSlots = 4

// slotSeed is new in each process, so that no choice of members can crowd the slots.
var slotSeed = rand.Uint64() | 1

func (m *members) bytes() int {
	if m.sketch != nil {
		return len(m.sketch.registers)
	}
	return 8 * len(m.slots)
}

func (m *members) noteLeast(hash uint64) {
	if hash < m.least || m.least == 0 {
		m.least = hash
	}
}

// slotsFor keeps the slots at most three quarters full.
func slotsFor(size int) int {
	if size <= 1 {
		return 0
	}
	return max(1<<bits.Len(uint((4*size-1)/3)), leastSlots)
}

// needsRoomFor reports whether a hash is new, and one too many for the slots.
func (m *members) needsRoomFor(hash uint64) bool {
	if m.sketch != nil || m.size == 0 || 4*(m.size+1) <= 3*len(m.slots) {
		return false
	}
	if m.slots == nil {
		return hash != m.least
	}
	return *m.slotOf(hash) == 0
}

// add needs room for the hash.
func (m *members) add(hash uint64) {
	m.noteLeast(hash)
	switch {
	case m.sketch != nil:
		m.sketch.add(hash)
	case m.slots == nil:
		m.size = 1
	default:
		if slot := m.slotOf(hash); *slot == 0 {
			*slot = hash
			m.size++
		}
	}
}

// slotOf returns the slot that has a hash, or else the empty one where it belongs.
func (m *members) slotOf(hash uint64) *uint64 {
	at, _ := bits.Mul64(hash*slotSeed, uint64(len(m.slots)))
	for m.slots[at] != hash && m.slots[at] != 0 {
		at = (at + 1) & uint64(len(m.slots)-1)
	}
	return &m.slots[at]
}

func (m *members) resize(slots int) {
	old := *m
	m.slots = make([]uint64, slots)
	for hash := range old.hashes() {
		*m.slotOf(hash) = hash
	}
}

// hashes yields nothing once there is a sketch.
func (m *members) hashes() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		if m.sketch == nil && m.slots == nil && m.size == 1 {
			yield(m.least)
		}
		for _, hash := range m.slots {
			if hash != 0 && !yield(hash) {
				return
			}
		}
	}
}

// coarsen leaves a sketch of at most 2^bits registers.
func (m *members) coarsen(bits int) {
	if m.sketch != nil && m.sketch.bits() <= bits {
		return
	}
	coarse := newSketch(bits)
	for hash := range m.hashes() {
		coarse.add(hash)
	}
	if m.sketch != nil {
		coarse.merge(m.sketch)
	}
	*m = members{least: m.least, sketch: coarse}
}

func (m *members) count() int64 {
	if m.sketch == nil {
		return int64(m.size)
	}
	return max(m.sketch.estimate(), 1)
}
