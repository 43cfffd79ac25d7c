package pgvalue

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

func badText(text, want string) error {
	return fault.New(core.ErrInvalid, "the value is %s; want %s", core.Text(text).Quoted(), want)
}

func readText(text string) (core.Item, error) { return core.Text(text), nil }

func readPadded(text string) (core.Item, error) { return core.Text(strings.TrimRight(text, " ")), nil }

func readInteger(text string) (core.Item, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return core.Item{}, badText(text, "an integer")
	}
	return core.Int(n), nil
}

// notANumber is text because a real NaN is NULL: Postgres groups NaNs, and as a weight one must be an error.
var notANumber = core.Text("NaN")

// readFloat reads a float4 by its digits too, so that its 0.1 is the 0.1 of other engines.
func readFloat(text string) (core.Item, error) {
	f, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
		return core.Item{}, badText(text, "a floating-point number")
	case math.IsNaN(f):
		return notANumber, nil
	}
	return core.Real(f), nil
}

// Postgres writes a float with an exponent once it has more whole digits than these.
const float4Digits, float8Digits = 6, 15

func showFloat(wholeDigits int) func(core.Item) string {
	limit := math.Pow10(wholeDigits)
	return func(item core.Item) string {
		f := item.Real()
		size := math.Abs(f)
		needsExponent := size != 0 && !math.IsInf(f, 0) && (size < 1e-4 || size >= limit)
		if needsExponent {
			return strconv.FormatFloat(f, 'e', -1, 64)
		}
		return showNumeric(item)
	}
}

func readNumeric(text string) (core.Item, error) {
	if text == "NaN" || text == "Infinity" || text == "-Infinity" {
		return readFloat(text)
	}
	return core.Decimal(text)
}

func showNumeric(item core.Item) string {
	if item.Kind() != core.KindReal {
		return item.String()
	}
	switch f := item.Real(); {
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	default:
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
}

func readBool(text string) (core.Item, error) {
	switch text {
	case "t", "true":
		return core.Int(1), nil
	case "f", "false":
		return core.Int(0), nil
	}
	return core.Item{}, badText(text, "t or f")
}

func showBool(item core.Item) string { return strconv.FormatBool(item.Int() != 0) }

func readBytea(text string) (core.Item, error) {
	digits, isHex := strings.CutPrefix(text, `\x`)
	bytes, err := hex.DecodeString(digits)
	if !isHex || err != nil {
		return core.Item{}, badText(text, `bytes in hex, such as \x00ff`)
	}
	return core.Blob(bytes), nil
}

func showBytea(item core.Item) string { return `\x` + hex.EncodeToString([]byte(item.Text())) }

// readZoned drops the zone, which is always UTC, to give the text of SQLite's datetime().
func readZoned(text string) (core.Item, error) {
	if local, ok := strings.CutSuffix(text, "+00"); ok {
		return core.Text(local), nil
	}
	if local, ok := strings.CutSuffix(text, "+00 BC"); ok {
		return core.Text(local + " BC"), nil
	}
	if isInfinity(text) {
		return core.Text(text), nil
	}
	return core.Item{}, badText(text, "a time in UTC, such as 2024-03-01 10:00:00+00")
}

func showZoned(item core.Item) string {
	if isInfinity(item.Text()) {
		return item.Text()
	}
	if local, ok := strings.CutSuffix(item.Text(), " BC"); ok {
		return local + "+00 BC"
	}
	return item.Text() + "+00"
}

func isInfinity(text string) bool { return text == "infinity" || text == "-infinity" }

// readInstant leaves the parsing to the function, and refuses what Postgres has beyond ISO 8601.
func readInstant(text string) (core.Item, error) {
	if strings.IndexByte(text, '-') != len("2024") || strings.HasSuffix(text, " BC") {
		return core.Item{}, fault.New(core.ErrInvalid, "time is %s; want a time in the years 1 to 9999",
			core.Text(text).Quoted())
	}
	return core.Text(text), nil
}

// showInet adds the mask of a single host, which only a cast to text writes.
func showInet(item core.Item) string {
	switch text := item.Text(); {
	case strings.Contains(text, "/"):
		return text
	case strings.Contains(text, ":"):
		return text + "/128"
	default:
		return text + "/32"
	}
}

func readHost(text string) (core.Item, error) {
	address, _, _ := strings.Cut(text, "/")
	return core.Text(address), nil
}
