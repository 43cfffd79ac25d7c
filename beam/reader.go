package beam

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/udf"
)

// A reader takes one argument of a call from an element.
type reader struct {
	role      udf.Role
	literal   core.Item
	convert   converter // nil for a literal
	field     []int     // nil where the element is the value
	isInteger bool
}

func (r reader) read(element reflect.Value) core.Item {
	if r.convert == nil {
		return r.literal
	}
	value := reflect.Indirect(element)
	if value.IsValid() && r.field != nil {
		field, err := value.FieldByIndexErr(r.field)
		if err != nil { // it lies in an embedded struct whose pointer is nil
			return core.Item{}
		}
		value = reflect.Indirect(field)
	}
	if !value.IsValid() {
		return core.Item{}
	}
	return r.convert(value)
}

func hasIntegerWeights(readers []reader) bool {
	return !slices.ContainsFunc(readers, func(r reader) bool { return r.role == udf.Weight && !r.isInteger })
}

// newReaders returns a reader for each argument of a call.
func newReaders(c call.Call, element reflect.Type) ([]reader, error) {
	element = pointee(element)
	readers := make([]reader, len(c.Args))
	plainName := ""
	for i, arg := range c.Args {
		param := c.Function.Params[i]
		r := &readers[i]
		r.role = param.Role
		if !arg.IsColumn() {
			r.literal, r.isInteger = arg.Value, arg.Value.Kind() == core.KindInt
			continue
		}
		column := element
		if element.Kind() == reflect.Struct && element != timeType {
			field, err := findField(c.Function, element, arg)
			if err != nil {
				return nil, err
			}
			r.field, column = field.Index, pointee(field.Type)
		} else if plainName == "" {
			plainName = arg.Column
		} else if !strings.EqualFold(plainName, arg.Column) {
			return nil, invalid(
				"%s: the call names the columns %q and %q, but an element is one %v; want structs with those fields",
				c.Function.Name, plainName, arg.Column, element)
		}
		r.convert = newConverter(column, param.Role)
		if r.convert == nil {
			return nil, invalid("%s: %s is the column %q of type %v; want %s",
				c.Function.Name, param.Name, arg.Column, column, wantedTypes(param.Role))
		}
		r.isInteger = isInteger(column)
	}
	return readers, nil
}

// findField prefers the name as written to the same name in another case.
func findField(f *udf.Function, element reflect.Type, arg call.Arg) (reflect.StructField, error) {
	var names []string
	var exact, folded []reflect.StructField
	for _, field := range reflect.VisibleFields(element) {
		if !field.IsExported() {
			continue
		}
		tag, _, _ := strings.Cut(field.Tag.Get("beam"), ",")
		name := cmp.Or(tag, field.Name)
		names = append(names, name)
		if name == arg.Column {
			exact = append(exact, field)
		} else if !arg.Quoted && strings.EqualFold(name, arg.Column) {
			folded = append(folded, field)
		}
	}
	matches := exact
	if len(matches) == 0 {
		matches = folded
	}
	if len(matches) != 1 {
		return reflect.StructField{}, invalid("%s: the column %q names %d exported fields of %v; want one of %q",
			f.Name, arg.Column, len(matches), element, names)
	}
	return matches[0], nil
}

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}
