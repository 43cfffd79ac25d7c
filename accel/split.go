package accel

// Split copies the words whose flag is not 0 to flagged and the others to plain,
// both in order, and returns the number flagged. flags and both outputs must be
// as long as words. One output may overlap words, if it starts no later.
func Split(words []uint64, flags []uint8, flagged, plain []uint64) int {
	flags, flagged, plain = flags[:len(words)], flagged[:len(words)], plain[:len(words)]
	done, n := splitVector(words, flags, flagged, plain)
	for row := done; row < len(words); row++ {
		word := words[row]
		flagged[n], plain[row-n] = word, word
		n += int((uint(flags[row]) + 255) >> 8)
	}
	return n
}
