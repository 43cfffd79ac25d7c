package beam

import (
	"math"
	"reflect"
	"strconv"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

var timeType = reflect.TypeFor[time.Time]()

type converter func(reflect.Value) core.Item

// newConverter returns nil for a type that cannot play the role.
func newConverter(t reflect.Type, role udf.Role) converter {
	isBytes := t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
	switch zero := reflect.Zero(t); {
	case role == udf.Stored && isBytes:
		return stateItem
	case role == udf.Stored:
		return nil
	case isBytes && role == udf.Counted:
		return func(v reflect.Value) core.Item { return core.Blob(v.Bytes()) }
	case t == timeType && role != udf.Weight:
		return timeItem
	case t.Kind() == reflect.String:
		return func(v reflect.Value) core.Item { return core.Text(v.String()) }
	case t.Kind() == reflect.Bool && role != udf.Time:
		return boolItem
	case zero.CanInt():
		return func(v reflect.Value) core.Item { return core.Int(v.Int()) }
	case zero.CanUint():
		return unsignedItem(role)
	case zero.CanFloat():
		return floatItem(role)
	}
	return nil
}

func wantedTypes(role udf.Role) string {
	switch role {
	case udf.Stored:
		return "a state, as []byte"
	case udf.Weight:
		return "a number"
	case udf.Time:
		return "a time.Time, Unix seconds or ISO 8601 text"
	}
	return "a string, []byte, number, bool or time.Time"
}

func isInteger(t reflect.Type) bool {
	zero := reflect.Zero(t)
	return zero.CanInt() || zero.CanUint() || t.Kind() == reflect.Bool
}

func stateItem(v reflect.Value) core.Item {
	if v.Len() == 0 {
		return core.Item{}
	}
	return core.Blob(v.Bytes())
}

func timeItem(v reflect.Value) core.Item {
	t, _ := reflect.TypeAssert[time.Time](v)
	return core.Text(t.UTC().Format(time.DateTime + ".999999999"))
}

func boolItem(v reflect.Value) core.Item {
	if v.Bool() {
		return core.Int(1)
	}
	return core.Int(0)
}

func unsignedItem(role udf.Role) converter {
	return func(v reflect.Value) core.Item {
		n := v.Uint()
		if n <= math.MaxInt64 {
			return core.Int(int64(n))
		}
		digits := strconv.FormatUint(n, 10)
		if role == udf.Weight { // as a number it would turn exact counts into floats, so it is made to be refused
			return core.Text(digits + ", past the largest integer weight")
		}
		item, _ := core.Decimal(digits) // which takes any digits
		return item
	}
}

func floatItem(role udf.Role) converter {
	return func(v reflect.Value) core.Item {
		if role != udf.Counted && math.IsNaN(v.Float()) { // core.Real would make it NULL, and hide the bad row
			return core.Text("NaN")
		}
		return core.Real(v.Float())
	}
}
