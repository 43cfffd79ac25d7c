package beam

import (
	"bytes"
	"reflect"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A worker holds a batch for each of up to 2,000 keys, so batches are small.
const (
	batchRows  = 512
	batchBytes = 64 << 10
)

// An accumulator is a live summary within a worker, and a state between workers.
// Beam groups the elements by key itself, and so this has no use for internal/groupby.
type accumulator struct {
	// state is what the coder read. The coder does not know the call, so open decodes the state later.
	state   []byte
	summary *udf.Accumulator

	batch       []core.Column
	rows, bytes int
}

func (a *accumulator) open(call *udf.Call) error {
	if a.summary != nil {
		return nil
	}
	state := a.state
	a.summary, a.state = call.Start(), nil
	return a.summary.AddState(state)
}

func (a *accumulator) add(readers []reader, element reflect.Value) error {
	if a.batch == nil {
		a.batch = make([]core.Column, len(readers))
	}
	for i, r := range readers {
		if !r.role.IsConstant() {
			item := r.read(element)
			a.batch[i].Append(item)
			a.bytes += len(item.Text())
		}
	}
	a.rows++
	if a.rows < batchRows && a.bytes < batchBytes {
		return nil
	}
	return a.flush()
}

func (a *accumulator) flush() error {
	if a.rows == 0 {
		return nil
	}
	err := a.summary.Add(a.batch)
	for i := range a.batch {
		a.batch[i].Reset()
	}
	a.rows, a.bytes = 0, 0
	return err
}

func (a *accumulator) merge(other *accumulator) error {
	if other.summary == nil {
		return a.summary.AddState(other.state)
	}
	if err := other.flush(); err != nil {
		return err
	}
	return a.summary.Merge(other.summary)
}

func (a *accumulator) result() (core.Item, error) {
	if err := a.flush(); err != nil {
		return core.Item{}, err
	}
	return a.summary.Result()
}

func encodeAccumulator(a *accumulator) ([]byte, error) {
	if a.summary == nil {
		return a.state, nil
	}
	if err := a.flush(); err != nil {
		return nil, err
	}
	return a.summary.State()
}

func decodeAccumulator(state []byte) *accumulator { return &accumulator{state: bytes.Clone(state)} }
