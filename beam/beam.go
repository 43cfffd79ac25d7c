// Package beam runs freqsql's aggregates as Apache Beam combiners. Each worker
// summarizes its own rows, and only states cross the network.
//
// A call is written as in SQL, over plain columns and literals: "topk(url, 100)".
// Where the elements are structs, its columns are their exported fields, named
// by a `beam:"name"` tag or else by the field's name, in any case. Where they
// are plain values, it names one column, by any name. A column is a string, a
// []byte, a number, a bool or a time.Time, or a pointer to one, and a nil
// pointer is NULL.
//
// The output's type follows the aggregate:
//
//   - string, the JSON result, for topk and the others that list items;
//   - []byte for a state, which is empty where SQL gives NULL;
//   - int64 for an estimate, or float64 if the weights are not of an integer type.
//
// The package shares its name with Beam's own, so import it under another.
package beam

import (
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window/trigger"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/typex"

	"github.com/freqsql/freqsql/core"
)

// Combine runs a call over all the elements of each window. With Beam's default
// windowing it gives exactly one result, also for no elements. Like Beam's own
// transforms, it panics where [TryCombine] gives an error.
func Combine(s beam.Scope, call string, elements beam.PCollection) beam.PCollection {
	return beam.Must(TryCombine(s, call, elements))
}

// CombinePerKey runs a call over the values of each key in each window, and
// gives pairs of key and result. It panics where [TryCombinePerKey] gives an error.
func CombinePerKey(s beam.Scope, call string, pairs beam.PCollection) beam.PCollection {
	return beam.Must(TryCombinePerKey(s, call, pairs))
}

// TryCombine is [Combine], with an error for a call that is wrong or does not fit the elements.
func TryCombine(s beam.Scope, call string, elements beam.PCollection) (beam.PCollection, error) {
	if err := checkInput(s, elements); err != nil {
		return beam.PCollection{}, err
	}
	if typex.IsKV(elements.Type()) {
		return beam.PCollection{}, invalid("the elements are %v; use CombinePerKey, or beam.DropKey first",
			elements.Type())
	}
	fn, empty, err := newCombiner(call, elements.Type().Type())
	if err != nil {
		return beam.PCollection{}, err
	}
	s = s.Scope("freqsql.Combine")
	results, err := beam.TryCombine(s, fn, elements)
	if err != nil || !firesOnce(elements.WindowingStrategy()) {
		return results, err
	}
	return beam.ParDo(s, resultOrEmpty, beam.Create(s, empty), beam.SideInput{Input: results}), nil
}

// TryCombinePerKey is [CombinePerKey], with an error for a call that is wrong or does not fit the values.
func TryCombinePerKey(s beam.Scope, call string, pairs beam.PCollection) (beam.PCollection, error) {
	if err := checkInput(s, pairs); err != nil {
		return beam.PCollection{}, err
	}
	if !typex.IsKV(pairs.Type()) {
		return beam.PCollection{}, invalid("the elements are %v; want pairs of key and value, or use Combine",
			pairs.Type())
	}
	fn, _, err := newCombiner(call, pairs.Type().Components()[1].Type())
	if err != nil {
		return beam.PCollection{}, err
	}
	return beam.TryCombinePerKey(s.Scope("freqsql.CombinePerKey"), fn, pairs)
}

func checkInput(s beam.Scope, input beam.PCollection) error {
	switch {
	case !s.IsValid() || !input.IsValid():
		return invalid("the scope or the collection is a zero value; want those of a pipeline")
	case typex.IsCoGBK(input.Type()):
		return invalid("the elements are already grouped; give the pairs to CombinePerKey without beam.GroupByKey")
	}
	return nil
}

func firesOnce(windowing *window.WindowingStrategy) bool {
	_, isDefault := windowing.Trigger.(*trigger.DefaultTrigger)
	return windowing.Fn.Kind == window.GlobalWindows && (isDefault || windowing.Trigger == nil)
}

// resultOrEmpty is needed because Beam combines no elements into no output, and SQL into one.
func resultOrEmpty(empty beam.T, results func(*beam.T) bool) beam.T {
	var result beam.T
	if results(&result) {
		return result
	}
	return empty
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", core.ErrInvalid, fmt.Sprintf(format, args...))
}
