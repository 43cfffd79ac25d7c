package udf_test

import (
	"fmt"
	"log"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// This is what a host does for SELECT topk(x, 1).
func Example() {
	call, err := udf.Lookup("topk").Bind([]core.Item{{}, core.Int(1)}, udf.Env{})
	if err != nil {
		log.Fatal(err)
	}
	group := call.Start()
	x := core.ColumnOf(core.Text("a"), core.Text("b"), core.Text("a"))
	if err := group.Add([]core.Column{*x, {}}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(group.Result())
	// Output: [{"item":"a","count":2,"low":2,"high":2,"certain":true}] <nil>
}

func ExampleFunction_Usage() {
	fmt.Println(udf.Lookup("heavy_hitters").Usage())
	// Output: heavy_hitters(x, phi [, weight [, options]])
}
