package accel_test

import (
	"fmt"

	"github.com/freqsql/freqsql/accel"
)

func ExampleFilter() {
	hot := accel.Hot{1, 2, 3, 4, 5, 6, 7, 8}
	keys := []uint64{1, 1, 90, 3, 1, 91}

	var counts accel.Hot
	misses := keys[:accel.Filter(keys, keys, &hot, &counts)]
	fmt.Println(counts, misses)
	// Output: [3 0 1 0 0 0 0 0] [90 91]
}

// The summaries give the same answers on every path, so switching only serves to compare speeds.
func ExampleUse() {
	chosen := accel.Active()
	fmt.Println(accel.Use(accel.Generic), accel.Active())
	fmt.Println(accel.Use(chosen))
	// Output:
	// <nil> generic
	// <nil>
}
