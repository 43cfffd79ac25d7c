//go:build !purego

package accel

import "unsafe"

// Each job has two kernels with the same results. The plain one branches on whether a text is over
// windowBytes, and the one for mixed lengths does the work of two windows for every text.
// The first rows of a call choose between them.
const sampleRows = 32

// isMixed reports whether the branch would cost more than the extra work, given how many of some texts
// have two windows.
func isMixed(twoWindows, texts int) bool { return 4*twoWindows > texts && twoWindows < texts }

// countIfTwoWindows returns 1 for a text of over windowBytes, and otherwise 0.
func countIfTwoWindows(text string) int { return int(uint(windowBytes-len(text)) >> 63) }

func packLongVector(to *Packed, texts []string, rows []uint32, tag uint64, seeds *Seeds) (isDone bool) {
	if len(rows) == 0 || Active() == Generic {
		return false
	}
	sample, twoWindows := rows[:min(len(rows), sampleRows)], 0
	for _, row := range sample {
		twoWindows += countIfTwoWindows(texts[row])
	}
	headers := (*uint64)(unsafe.Pointer(&texts[0]))
	if isMixed(twoWindows, len(sample)) {
		packMixedBMI(&to.Lo[0], &to.Hi[0], &to.Meta[0], headers, &rows[0], len(rows), tag, &seeds[0])
	} else {
		packLongBMI(&to.Lo[0], &to.Hi[0], &to.Meta[0], headers, &rows[0], len(rows), tag, &seeds[0])
	}
	return true
}

func compareLongVector(comparisons []uint64, texts []string, data []byte, flags []uint8) (isDone bool) {
	if len(comparisons) == 0 || Active() == Generic {
		return false
	}
	sample, twoWindows := comparisons[:min(len(comparisons), sampleRows)], 0
	for _, c := range sample {
		twoWindows += countIfTwoWindows(texts[c>>12&0xfff])
	}
	headers := (*uint64)(unsafe.Pointer(&texts[0]))
	if isMixed(twoWindows, len(sample)) {
		compareMixedAVX2(&comparisons[0], len(comparisons), headers, &data[0], &flags[0])
	} else {
		compareLongAVX2(&comparisons[0], len(comparisons), headers, &data[0], &flags[0])
	}
	return true
}
