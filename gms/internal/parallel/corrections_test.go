package parallel_test

import (
	"fmt"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func TestCorrectionsHoldInParallel(t *testing.T) {
	r := newParallelRig(t, nil)
	r.fill("t", 4, synthetic.Zipf(1, 200, 20, 1.1))
	for _, c := range [][2]string{
		{
			"SELECT cm_estimate(g, 'a'), (SELECT cm_estimate(g, 'a') FROM t WHERE id < 7) FROM t",
			"SELECT SUM(g = 'a'), SUM(g = 'a' AND id < 7) FROM t",
		},
		{
			"SELECT cm_estimate(x LIKE '!/%' ESCAPE '!', 1), cm_estimate(x LIKE '!/%', 1) FROM t",
			"SELECT 200e0, 0e0",
		},
		{"SELECT cm_estimate(FLOOR(d), 4, d), cm_estimate(CEIL(d), 5, d) FROM t WHERE id < 5", "SELECT 4.25, 4.25"},
		{"SELECT cm_estimate(ANY_VALUE(g), 'b') FROM t", "SELECT SUM(g = 'b') FROM t"},
	} {
		want, err := r.try(c[1])
		if err != nil {
			t.Fatal(err)
		}
		got, err := r.try(c[0])
		if err != nil || fmt.Sprint(got) != fmt.Sprint(want) || !r.ranInParallel() {
			t.Errorf("%s gave %v (error: %v, in parallel: %t); want %v", c[0], got, err, r.ranInParallel(), want)
		}
	}
}
