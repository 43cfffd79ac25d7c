package decay_test

import (
	"errors"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
)

func TestAStateKeepsItsUnitAndAMergeKeepsACommonOne(t *testing.T) {
	t.Parallel()
	configs := map[time.Duration]decay.Config{
		time.Second:      {K: 1, Tau: 1},
		time.Millisecond: {K: 1, Tau: 1, Milliseconds: true},
		time.Microsecond: {K: 1, Tau: 1, Microseconds: true},
		time.Nanosecond:  {K: 1, Tau: 1, Nanoseconds: true},
	}
	for unit, config := range configs {
		for otherUnit, other := range configs {
			s := must(decay.Decode(must(must(decay.New(config)).MarshalBinary())))
			want := time.Second
			if unit == otherUnit {
				want = unit
			}
			if err := s.Merge(must(decay.New(other))); err != nil || s.Config().Unit() != want {
				t.Errorf("%v and %v give %v, %v; want %v", unit, otherUnit, s.Config().Unit(), err, want)
			}
		}
	}
	bothUnits := decay.Config{K: 1, Tau: 1, Milliseconds: true, Nanoseconds: true}
	if _, err := decay.New(bothUnits); !errors.Is(err, core.ErrInvalid) {
		t.Errorf("two units give %v", err)
	}
}
