package parallel

type Iter = parallelIter

// MergedPartitions is false for an iterator that fell back on a serial run.
func (it *parallelIter) MergedPartitions() bool {
	_, merged := it.rows.(*groups)
	return merged
}
