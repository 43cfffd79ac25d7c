package decoder

import (
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// A Kind is how a [Column] holds its values.
type Kind uint8

// The kinds from WholeDigits on are spelled as text.
const (
	Integer       Kind = iota // an int64
	Real                      // the bits of a float64
	WholeDigits               // an integer that may not fit an int64
	DecimalDigits             // a number with a decimal point
	Text
)

func (k Kind) isNumber() bool { return k == Integer || k == Real }

// A meaning is what the stored values of a leaf stand for.
type meaning uint8

const (
	binaryData meaning = iota
	text
	jsonText
	boolean
	signed
	unsigned32
	unsigned64
	float16Bits
	float32Bits
	float64Bits
	decimal
	date
	timeOfDay
	timestamp
	timestamp96
	interval
	uuid
)

const (
	maxDecimalScale = 1000
	maxDecimalBytes = 512
)

// A scalar is the type of a leaf.
type scalar struct {
	physical  format.Type
	width     int // in bytes, or 0 if it varies or is one bit
	meaning   meaning
	scale     int   // of a decimal
	perSecond int64 // of a time
	isUTC     bool
}

func (s *scalar) kind() Kind {
	switch m := s.meaning; {
	case m == boolean || m == signed || m == unsigned32:
		return Integer
	case m == float16Bits || m == float32Bits || m == float64Bits:
		return Real
	case m == unsigned64 || m == decimal && s.scale == 0:
		return WholeDigits
	case m == decimal:
		return DecimalDigits
	}
	return Text
}

// isBytes reports whether a value is a span of a page's bytes, and not a word.
func (s *scalar) isBytes() bool {
	return s.physical == format.ByteArray || s.physical == format.FixedLenByteArray || s.physical == format.Int96
}

var physicalTypes = map[format.Type]scalar{
	format.Boolean:           {meaning: boolean},
	format.Int32:             {meaning: signed, width: 4},
	format.Int64:             {meaning: signed, width: 8},
	format.Int96:             {meaning: timestamp96, width: 12},
	format.Float:             {meaning: float32Bits, width: 4},
	format.Double:            {meaning: float64Bits, width: 8},
	format.ByteArray:         {meaning: binaryData},
	format.FixedLenByteArray: {meaning: binaryData},
}

// scalarOf falls back on the physical type where an annotation is unknown or does not apply to it.
func scalarOf(e *format.SchemaElement) (scalar, error) {
	s, isKnown := physicalTypes[e.Type.V]
	s.physical = e.Type.V
	if s.physical == format.FixedLenByteArray {
		s.width = int(e.TypeLength.V)
		isKnown = s.width > 0
	}
	if !isKnown {
		return s, damaged("column %.40q has no known type", e.Name)
	}
	isInteger, isBinary := s.meaning == signed, s.meaning == binaryData
	annotate := func(applies bool, m meaning) {
		if applies {
			s.meaning = m
		}
	}
	switch logical := logicalTypeOf(e).(type) {
	case *format.StringType, *format.EnumType:
		annotate(isBinary, text)
	case *format.JsonType:
		annotate(isBinary, jsonText)
	case *format.UUIDType:
		annotate(s.width == 16, uuid)
	case *format.Float16Type:
		annotate(s.width == 2, float16Bits)
	case *format.IntType:
		annotate(!logical.IsSigned && s.physical == format.Int32, unsigned32)
		annotate(!logical.IsSigned && s.physical == format.Int64, unsigned64)
	case *format.DecimalType:
		annotate(isInteger || isBinary, decimal)
		s.scale = int(logical.Scale)
		if s.scale < 0 || s.scale > maxDecimalScale {
			return s, damaged("column %.40q has %d decimal places", e.Name, s.scale)
		}
	case *format.DateType:
		annotate(s.physical == format.Int32, date)
	case *format.TimeType:
		s.perSecond = perSecond(logical.Unit)
		annotate(isInteger && s.perSecond > 0, timeOfDay)
	case *format.TimestampType:
		s.perSecond, s.isUTC = perSecond(logical.Unit), logical.IsAdjustedToUTC
		annotate(isInteger && s.perSecond > 0, timestamp)
	default:
		annotate(isBinary && s.width == 12 && isConverted(e, deprecated.Interval), interval)
	}
	return s, nil
}

// logicalTypeOf also translates the annotations of older writers.
func logicalTypeOf(e *format.SchemaElement) format.LogicalTypeValue {
	if e.LogicalType.Value != nil || !e.ConvertedType.Valid {
		return e.LogicalType.Value
	}
	millis, micros := format.TimeUnit{Value: &format.MilliSeconds{}}, format.TimeUnit{Value: &format.MicroSeconds{}}
	switch e.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum:
		return &format.StringType{}
	case deprecated.Json:
		return &format.JsonType{}
	case deprecated.Decimal:
		return &format.DecimalType{Scale: e.Scale.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: millis, IsAdjustedToUTC: true}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: micros, IsAdjustedToUTC: true}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{}
	}
	return nil
}

func perSecond(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	case *format.NanoSeconds:
		return 1e9
	}
	return 0
}

func isConverted(e *format.SchemaElement, to deprecated.ConvertedType) bool {
	return e.ConvertedType.Valid && e.ConvertedType.V == to
}
