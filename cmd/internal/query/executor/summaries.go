package executor

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/groupby"
	"github.com/freqsql/freqsql/internal/skipped"
	"github.com/freqsql/freqsql/udf"
)

// summaries is an aggregate of the catalog.
type summaries struct {
	call      *udf.Call
	isGrouped bool
	budget    int

	byGroup []*udf.Accumulator // nil for a group that has no rows
	// results has, by group, each answer that was asked for. Its accumulator is then let go of.
	results []*core.Item
	sorter  groupby.Sorter
	rows    int64
	bytes   int
}

func (s *summaries) add(groups int, numbers []int32, in *input) error {
	s.byGroup = resized(s.byGroup, groups)
	s.rows += int64(len(numbers))
	if !s.isGrouped {
		return s.count(0, in.args)
	}
	s.sorter.Add(numbers, in.args)
	if !s.sorter.IsFull() {
		return nil
	}
	return s.sorter.Flush(s.count)
}

func (s *summaries) count(group int32, run []core.Column) error {
	const emptyBytes = 512 // what a summary takes besides its tables
	if s.byGroup[group] == nil {
		s.byGroup[group] = s.call.Start()
		s.bytes += emptyBytes
	}
	counts := s.byGroup[group]
	if !s.isGrouped { // one summary has a limit of its own, and would take as much in SQLite
		return counts.Add(run)
	}
	before := counts.MemoryBytes()
	if err := counts.Add(run); err != nil {
		return err
	}
	s.bytes += int(counts.MemoryBytes() - before)
	if s.bytes > 2*s.budget { // one flush can start very many
		return errOverBudget
	}
	return nil
}

func (s *summaries) finish(groups int) error {
	s.byGroup = resized(s.byGroup, groups)
	err := s.sorter.Flush(s.count)
	s.sorter = groupby.Sorter{}
	return err
}

func (s *summaries) result(group int) (core.Item, error) {
	s.results = resized(s.results, len(s.byGroup))
	if known := s.results[group]; known != nil {
		return *known, nil
	}
	if s.byGroup[group] == nil {
		return s.call.Function().Empty(), nil
	}
	result, err := s.byGroup[group].Result()
	if err == nil {
		s.results[group], s.byGroup[group] = &result, nil
	}
	return result, err
}

func (s *summaries) memoryBytes() int { return s.bytes + 8*cap(s.byGroup) }

// skipped counts the rows that invalid=skip has left out.
func (s *summaries) skipped() skipped.Count {
	count := skipped.Count{Rows: s.rows}
	for _, counts := range s.byGroup {
		if counts != nil {
			count.Invalid += counts.InvalidRows()
		}
	}
	return count
}
