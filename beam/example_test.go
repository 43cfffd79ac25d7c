package beam_test

import (
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	freqbeam "github.com/freqsql/freqsql/beam"
)

type sale struct {
	Shop, Product string
	Units         int64
}

func ExampleCombine() {
	_, s := beam.NewPipelineWithRoot()
	words := beam.Create(s, "to", "be", "or", "not", "to", "be")
	fmt.Println(freqbeam.Combine(s, "topk(word, 2)", words).Type())
	fmt.Println(freqbeam.Combine(s, "cm_estimate(word, 'be')", words).Type())
	// Output:
	// string
	// int64
}

func ExampleCombinePerKey() {
	_, s := beam.NewPipelineWithRoot()
	sales := beam.Create(s, sale{"north", "tea", 3}, sale{"south", "rice", 2})
	byShop := beam.ParDo(s, func(x sale) (string, sale) { return x.Shop, x }, sales)
	fmt.Println(freqbeam.CombinePerKey(s, "topk_state(product, 10, units)", byShop).Type())
	// Output: KV<string,[]uint8>
}

func ExampleTryCombine() {
	_, s := beam.NewPipelineWithRoot()
	_, err := freqbeam.TryCombine(s, "topk(item, 10)", beam.Create(s, sale{"north", "tea", 3}))
	fmt.Println(err)
	// Output: invalid value: topk: the column "item" names 0 exported fields of beam_test.sale; want one of ["Shop" "Product" "Units"]
}
