package accel_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/accel"
)

func onEveryPath(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	defer use(t, accel.Active())
	for _, path := range accel.Paths() {
		use(t, path)
		t.Run(path.String(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func use(t *testing.T, path accel.Path) {
	if err := accel.Use(path); err != nil || accel.Active() != path {
		t.Fatalf("Use(%v) gave %v and left %v active", path, err, accel.Active())
	}
}

func lengths() []int {
	all := []int{255, 256, 257, 1023, 1024, 70_001}
	for n := range 70 {
		all = append(all, n)
	}
	return all
}

func TestFastestPathIsActiveAndAnUnknownOneIsRefused(t *testing.T) {
	if err := accel.Use(99); err == nil {
		t.Error("Use(99) gave no error")
	}
	if want := slices.Max(accel.Paths()); accel.Active() != want {
		t.Errorf("%v is active, want %v", accel.Active(), want)
	}
}

// nearMiss returns word, or at the given rate word with one bit changed.
func nearMiss(rng *rand.Rand, word uint64, rate float64) uint64 {
	if rng.Float64() < rate {
		return word ^ 1<<rng.IntN(64)
	}
	return word
}

func TestFilter(t *testing.T) {
	const guard = 0xfeed
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		hot := accel.Hot{0, 1<<64 - 1, 1 << 63, 1 << 32, 77, rng.Uint64(), rng.Uint64(), rng.Uint64()}
		for _, n := range lengths() {
			for _, missRate := range []float64{0, 0.5, 1} {
				start := accel.Hot{1, 2, 3, 4, 5, 6, 7, 1 << 40}
				keys, wantCounts := make([]uint64, n), start
				var want []uint64
				for row := range keys {
					keys[row] = nearMiss(rng, hot[rng.IntN(len(hot))], missRate)
					if i := slices.Index(hot[:], keys[row]); i >= 0 {
						wantCounts[i]++
					} else {
						want = append(want, keys[row])
					}
				}
				for _, inPlace := range []bool{false, true} {
					in, out, counts := keys, slices.Repeat([]uint64{guard}, n+8), start
					if inPlace {
						in = out[:copy(out, keys)]
					}
					kept := accel.Filter(in, out[:n], &hot, &counts)
					if !slices.Equal(out[:kept], want) || counts != wantCounts {
						t.Fatalf("%d rows, in place %v: kept %d and counted %v, want %d and %v",
							n, inPlace, kept, counts, len(want), wantCounts)
					}
					if !slices.Equal(out[n:], slices.Repeat([]uint64{guard}, 8)) {
						t.Fatalf("%d rows: wrote past the end", n)
					}
				}
			}
		}
	})
}

func TestFilterWide(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		// The hot keys are the corners of a cube, so no word alone tells them apart.
		var hot [3]accel.Hot
		var corners [][3]uint64
		for i := range accel.HotKeys {
			for w := range hot {
				hot[w][i] = uint64(i>>w&1) * (0x8000000100000001 + uint64(w))
			}
			corners = append(corners, [3]uint64{hot[0][i], hot[1][i], hot[2][i]})
		}
		for _, n := range lengths() {
			for _, missRate := range []float64{0, 0.2, 1} {
				counts := accel.Hot{1, 2, 3, 4, 5, 6, 7, 1 << 40}
				wantCounts := counts
				var columns, want [3][]uint64
				for range n {
					key := corners[rng.IntN(len(corners))]
					for w := range key {
						key[w] = nearMiss(rng, key[w], missRate)
						columns[w] = append(columns[w], key[w])
					}
					if i := slices.Index(corners, key); i >= 0 {
						wantCounts[i]++
						continue
					}
					for w := range key {
						want[w] = append(want[w], key[w])
					}
				}
				guard := slices.Repeat([]uint64{0xfeed}, 8)
				for w := range columns {
					columns[w] = append(columns[w], guard...)
				}
				kept := accel.FilterWide(columns[0][:n], columns[1][:n], columns[2][:n], &hot, &counts)
				for w, column := range columns {
					guardIntact := slices.Equal(column[n:], guard)
					if !slices.Equal(column[:kept], want[w]) || counts != wantCounts || !guardIntact {
						t.Fatalf("%d rows, column %d: kept %d and counted %v, want %d and %v",
							n, w, kept, counts, len(want[w]), wantCounts)
					}
				}
			}
		}
	})
}

func TestMatch(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for range 5000 {
			idMask := uint32(1)<<(1+rng.IntN(27)) - 1
			tag := accel.Tag(rng.Uint64N(4)<<61, idMask)
			var bucket accel.Bucket
			var wantMatches, wantUsed uint32
			for i := range rng.IntN(accel.BucketSlots + 1) {
				slotTag := accel.Tag(rng.Uint64N(4)<<61, idMask)
				bucket[i] = slotTag | rng.Uint32()&idMask
				wantUsed |= 1 << i
				if slotTag == tag {
					wantMatches |= 1 << i
				}
			}
			if matches, used := bucket.Match(tag, idMask); matches != wantMatches || used != wantUsed {
				t.Fatalf("%x, tag %x: got %08b %08b, want %08b %08b", bucket, tag, matches, used, wantMatches, wantUsed)
			}
		}
	})
}

func naiveAssign(buckets []accel.Bucket, hashes []uint64, idMask, next uint32) (ids, fresh []uint32) {
	for row, hash := range hashes {
		slots, tag := buckets[hash%uint64(len(buckets))][:], accel.Tag(hash, idMask)
		id := uint32(0)
		if i := slices.IndexFunc(slots, func(slot uint32) bool { return slot&^idMask == tag }); i >= 0 {
			id = slots[i] & idMask
		} else if i := slices.Index(slots, 0); i >= 0 {
			id = next + uint32(len(fresh))
			slots[i], fresh = tag|id, append(fresh, uint32(row))
		}
		ids = append(ids, id)
	}
	return ids, fresh
}

func TestAssign(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		const idMask = 1<<12 - 1
		for _, n := range lengths() {
			for _, size := range []int{1, 4, 256} {
				got, want, next := make([]accel.Bucket, size), make([]accel.Bucket, size), uint32(1)
				for range 3 {
					hashes := make([]uint64, n)
					for row := range hashes {
						hashes[row] = rng.Uint64N(12)<<58 | rng.Uint64N(1<<44) // twelve tags for eight slots
					}
					wantIDs, wantFresh := naiveAssign(want, hashes, idMask, next)
					ids, fresh := slices.Repeat([]uint32{7}, n+1), slices.Repeat([]uint32{7}, n+1)
					added := accel.Assign(got, hashes, ids[:n], fresh[:n], idMask, next)
					overran := ids[n] != 7 || fresh[n] != 7
					sameIDs := slices.Equal(ids[:n], wantIDs)
					if !sameIDs || !slices.Equal(fresh[:added], wantFresh) || !slices.Equal(got, want) || overran {
						t.Fatalf("%d hashes in %d buckets, from id %d: differs from the reference", n, size, next)
					}
					next += uint32(added)
				}
			}
		}
	})
}
