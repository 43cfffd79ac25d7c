package topk_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

func Example() {
	pages, err := topk.New(topk.Config{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	if err := pages.AddStrings(strings.Fields("/home /cart /home /help /cart /home")); err != nil {
		log.Fatal(err)
	}
	for _, e := range pages.Top(2) {
		fmt.Println(e.Item, e.Count, e.Certain)
	}
	// Output:
	// /home 3 true
	// /cart 2 true
}

// A negative weight subtracts, as a return does from sales.
func ExampleSummary_AddWeight() {
	sales, err := topk.New(topk.Config{K: 10})
	if err != nil {
		log.Fatal(err)
	}
	for _, quantity := range []int64{12, -5} {
		if err := sales.AddWeight(core.Text("mug"), core.Integer(quantity)); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(sales.Estimate(core.Text("mug")).Count)
	// Output: 7
}

func ExampleSummary_HeavyHitters() {
	statuses, err := topk.New(topk.Config{Phi: 0.25})
	if err != nil {
		log.Fatal(err)
	}
	if err := statuses.AddInts([]int64{200, 404, 200, 200, 500, 404, 200, 301}); err != nil {
		log.Fatal(err)
	}
	hitters, err := statuses.HeavyHitters(0.25)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range hitters {
		fmt.Println(e.Item, e.Count, "of", statuses.Total())
	}
	// Output:
	// 200 4 of 8
	// 404 2 of 8
}

// A state stored yesterday merges into today's summary.
func ExampleDecode() {
	today, err := topk.New(topk.Config{K: 1})
	if err != nil {
		log.Fatal(err)
	}
	if err := today.AddStrings([]string{"tea", "tea", "coffee"}); err != nil {
		log.Fatal(err)
	}
	state, err := today.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}

	today.Reset()
	if err := today.AddStrings([]string{"coffee", "coffee"}); err != nil {
		log.Fatal(err)
	}
	yesterday, err := topk.Decode(state)
	if err != nil {
		log.Fatal(err)
	}
	if err := today.Merge(yesterday); err != nil {
		log.Fatal(err)
	}
	best := today.Top(1)[0]
	fmt.Println(best.Item, best.Count)
	// Output: coffee 3
}
