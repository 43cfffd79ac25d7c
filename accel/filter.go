package accel

// HotKeys is the number of keys that a filter holds.
const HotKeys = 8

// Hot has one word for each key of a filter.
type Hot [HotKeys]uint64

// Filter adds to counts[i] the number of keys equal to hot[i], copies the other
// keys to misses in order, and returns how many it copied. The hot keys must
// differ from each other. misses must be as long as keys, and may be keys.
func Filter(keys, misses []uint64, hot, counts *Hot) int {
	misses = misses[:len(keys)]
	done, kept := filterVector(keys, misses, hot, counts)
rows:
	for _, key := range keys[done:] {
		for i, h := range hot {
			if key == h {
				counts[i]++
				continue rows
			}
		}
		misses[kept] = key
		kept++
	}
	return kept
}

// FilterWide is [Filter] for keys of three words, held in the columns a, b and
// c. It moves the misses to the front of the columns.
func FilterWide(a, b, c []uint64, hot *[3]Hot, counts *Hot) int {
	b, c = b[:len(a)], c[:len(a)]
	done, kept := filterWideVector(a, b, c, hot, counts)
rows:
	for row := done; row < len(a); row++ {
		x, y, z := a[row], b[row], c[row]
		for i := range HotKeys {
			if x == hot[0][i] && y == hot[1][i] && z == hot[2][i] {
				counts[i]++
				continue rows
			}
		}
		a[kept], b[kept], c[kept] = x, y, z
		kept++
	}
	return kept
}
