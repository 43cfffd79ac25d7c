package beam

import (
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/udf"
)

func init() {
	beam.RegisterCoder(reflect.TypeFor[*accumulator](), encodeAccumulator, decodeAccumulator)
	register.Combiner3[*accumulator, beam.T, string](&combiner[string]{})
	register.Combiner3[*accumulator, beam.T, []byte](&combiner[[]byte]{})
	register.Combiner3[*accumulator, beam.T, int64](&combiner[int64]{})
	register.Combiner3[*accumulator, beam.T, float64](&combiner[float64]{})
	register.Function2x1(resultOrEmpty)
	register.Iter1[beam.T]()
}

type output interface {
	string | []byte | int64 | float64
}

// A combiner is the CombineFn of one call. Beam ships only its exported field to the workers.
type combiner[O output] struct {
	Call string

	parsed  call.Call
	bound   *udf.Call
	readers []reader // made from the first element's type
}

// newCombiner checks a call against the elements' type, and returns its CombineFn and its output for no rows.
func newCombiner(text string, element reflect.Type) (fn, empty any, err error) {
	parsed, _, err := bind(text)
	if err != nil {
		return nil, nil, err
	}
	readers, err := newReaders(parsed, element)
	if err != nil {
		return nil, nil, err
	}
	switch none := parsed.Function.Empty(); {
	case parsed.Function.Result == udf.JSON:
		return &combiner[string]{Call: text}, outputOf[string](none), nil
	case parsed.Function.Result == udf.State:
		return &combiner[[]byte]{Call: text}, outputOf[[]byte](none), nil
	case hasIntegerWeights(readers):
		return &combiner[int64]{Call: text}, outputOf[int64](none), nil
	default:
		return &combiner[float64]{Call: text}, outputOf[float64](none), nil
	}
}

func bind(text string) (call.Call, *udf.Call, error) {
	parsed, err := call.Parse(text)
	if err != nil {
		return parsed, nil, err
	}
	bound, err := parsed.Bind(udf.Env{ReordersRows: parsed.HasWeightColumn()})
	return parsed, bound, err
}

func (c *combiner[O]) Setup() (err error) {
	c.parsed, c.bound, err = bind(c.Call)
	return err
}

func (c *combiner[O]) CreateAccumulator() *accumulator { return &accumulator{} }

func (c *combiner[O]) AddInput(a *accumulator, element beam.T) (_ *accumulator, err error) {
	value := reflect.ValueOf(element)
	if c.readers == nil {
		c.readers, err = newReaders(c.parsed, value.Type())
		if err != nil {
			return nil, err
		}
	}
	if err := a.open(c.bound); err != nil {
		return nil, err
	}
	return a, a.add(c.readers, value)
}

func (c *combiner[O]) MergeAccumulators(a, b *accumulator) (*accumulator, error) {
	if err := a.open(c.bound); err != nil {
		return nil, err
	}
	return a, a.merge(b)
}

func (c *combiner[O]) ExtractOutput(a *accumulator) (none O, err error) {
	if err := a.open(c.bound); err != nil {
		return none, err
	}
	result, err := a.result()
	return outputOf[O](result), err
}

func outputOf[O output](result core.Item) (out O) {
	switch out := any(&out).(type) {
	case *string:
		*out = result.Text()
	case *[]byte:
		*out = []byte(result.Text())
	case *int64:
		*out = result.Int()
	case *float64:
		*out = result.Real()
	}
	return out
}
