package pgvalue

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/udf"
)

// Type describes a column's type.
type Type struct {
	// Name is pg_type.typname, after domains; for an array, that of its element.
	Name string
	// Builtin says that the type is in pg_catalog.
	Builtin     bool
	Enum, Array bool
	// ASCIICase says that the database's lower() changes only A to Z, as it does
	// when pg_database.datctype is C or POSIX. It matters only to citext.
	ASCIICase bool
}

func (t Type) String() string {
	if t.Array {
		return t.Name + "[]"
	}
	return t.Name
}

// A class is the types that can serve in the same roles.
type class uint8

const (
	otherClass class = iota
	numberClass
	textClass
	instantClass
	addressClass
	bytesClass
	boolClass
)

type entry struct {
	codec Codec
	class class
	// manyTexts says that Postgres writes equal values in several ways.
	manyTexts bool
}

var (
	plain   = Codec{read: readText, oneText: true}
	integer = Codec{read: readInteger, oneText: true}
)

var builtins = func() map[string]entry {
	types := map[string]entry{
		"float4":      {Codec{read: readFloat, show: showFloat(float4Digits)}, numberClass, true},
		"float8":      {Codec{read: readFloat, show: showFloat(float8Digits)}, numberClass, true},
		"numeric":     {Codec{read: readNumeric, show: showNumeric}, numberClass, true},
		"bpchar":      {Codec{read: readPadded}, textClass, true},
		"interval":    {Codec{read: readText, collation: intervalCollation}, otherClass, true},
		"jsonb":       {Codec{read: readText, collation: jsonbCollation}, otherClass, true},
		"bool":        {codec: Codec{read: readBool, show: showBool}, class: boolClass},
		"bytea":       {codec: Codec{read: readBytea, show: showBytea, oneText: true}, class: bytesClass},
		"timestamptz": {codec: Codec{read: readZoned, show: showZoned, oneText: true}, class: instantClass},
		"inet":        {codec: Codec{read: readText, show: showInet}, class: addressClass},
	}
	add := func(codec Codec, class class, names ...string) {
		for _, name := range names {
			types[name] = entry{codec: codec, class: class}
		}
	}
	add(integer, numberClass, "int2", "int4", "int8")
	add(integer, otherClass, "oid")
	add(plain, textClass, "text", "varchar", "name")
	add(plain, instantClass, "date", "timestamp")
	add(plain, addressClass, "cidr")
	add(plain, otherClass, "char", "uuid", "time", "timetz", "macaddr", "macaddr8", "money", "bit", "varbit", "pg_lsn",
		"int4range", "int8range", "daterange", "tsrange", "tstzrange",
		"int4multirange", "int8multirange", "datemultirange", "tsmultirange", "tstzmultirange")
	return types
}()

// For returns the codec of a column that is an argument of f, or else says why
// its type cannot be. A group key has a nil f and the role udf.Counted.
func For(t Type, f *udf.Function, role udf.Role) (*Codec, error) {
	e, err := lookup(t)
	refuse := func(use, want string) (*Codec, error) {
		return nil, fault.New(core.ErrInvalid, "a column of type %s cannot be %s; want %s", t, use, want)
	}
	switch {
	case role == udf.Weight && e.class != numberClass:
		return refuse("a weight", "an integer, real, double precision or numeric")
	case role == udf.Stored && e.class != bytesClass:
		return refuse("a state", "bytea")
	case role == udf.Time && e.class == instantClass:
		return &Codec{read: readInstant}, nil
	case role == udf.Time && e.class != numberClass && e.class != textClass:
		return refuse("a time", "timestamptz, timestamp, date, a number of Unix seconds or ISO 8601 text")
	case err != nil:
		return nil, err
	case role == udf.Time:
		return &Codec{read: e.codec.read}, nil
	case f == nil || !f.Verbatim || role == udf.Weight:
		return &e.codec, nil
	case e.class == boolClass || t.Array:
		return refuse("split into prefixes", "inet, cidr, text, bytea or an integer")
	case e.class == addressClass && role == udf.Counted:
		return &Codec{read: readHost}, nil
	}
	return &Codec{read: e.codec.read}, nil
}

func lookup(t Type) (entry, error) {
	e, known := builtins[t.Name]
	switch {
	case t.Enum:
		e, known = entry{codec: plain}, true
	case t.Builtin:
	case t.Name == "citext":
		e, known = entry{Codec{read: readText, collation: citextCollation}, textClass, true}, true
		if t.ASCIICase {
			e.codec.collation = asciiCitextCollation
		}
	default:
		e, known = entry{codec: plain}, t.Name == "ltree"
	}
	switch {
	case !known && t.Builtin && t.Name == "json":
		return entry{}, fault.New(core.ErrInvalid,
			"a column of type %s cannot be counted, because it has no equality; want jsonb", t)
	case !known:
		return entry{}, fault.New(core.ErrInvalid, "a column of type %s cannot be counted, "+
			"because its text does not tell which values are equal; "+
			"want a number, text, bool, bytea, uuid, date, time, interval, network address, enum or jsonb", t)
	case t.Array && e.manyTexts:
		return entry{}, fault.New(core.ErrInvalid, "a column of type %s cannot be counted, "+
			"because equal arrays of it can differ in text; "+
			"want an array of integers, text or another type that has one text for each value", t)
	case t.Array:
		return entry{codec: plain}, nil
	}
	return e, nil
}
