package sqlitescan

import (
	"sync"

	"github.com/freqsql/freqsql/core"
)

// A progress adds up the rows that the jobs have read, and the bytes of file that they have finished with.
type progress struct {
	report func(rows int64, share float64)
	total  float64

	mu   sync.Mutex
	rows int64
	done float64
}

func (p *progress) add(rows int, bytes float64) {
	if p.report == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.rows += int64(rows)
	p.done += bytes
	p.report(p.rows, min(p.done/p.total, 1))
}

func (p *progress) counting(take sink) sink {
	return func(columns []core.Column) error {
		p.add(columns[0].Len(), 0)
		return take(columns)
	}
}
