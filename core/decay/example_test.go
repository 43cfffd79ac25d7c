package decay_test

import (
	"fmt"
	"log"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
)

func Example() {
	s, err := decay.New(decay.Config{K: 2, Tau: time.Hour.Seconds()})
	if err != nil {
		log.Fatal(err)
	}
	noon := time.Date(2024, 3, 1, 12, 0, 0, 0, time.UTC)
	if err := s.AddWeight(core.Text("/old"), noon.Add(-3*time.Hour), 100); err != nil {
		log.Fatal(err)
	}
	if err := s.AddWeight(core.Text("/new"), noon, 10); err != nil {
		log.Fatal(err)
	}
	for _, e := range s.Top(2) {
		fmt.Printf("%v %.2f\n", e.Item, e.Count.Float())
	}
	later, err := s.ReadAt(noon.Add(time.Hour))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("an hour later: %.2f\n", later.Estimate(core.Text("/new")).Count.Float())
	// Output:
	// /new 10.00
	// /old 4.98
	// an hour later: 3.68
}
