package times

import (
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// A Unit is what a number of Unix time counts.
type Unit time.Duration

// The units.
const (
	Second      = Unit(time.Second)
	Millisecond = Unit(time.Millisecond)
	Microsecond = Unit(time.Microsecond)
	Nanosecond  = Unit(time.Nanosecond)
)

// Units lists the units. A state stores a place in this list.
var Units = [...]Unit{Second, Millisecond, Microsecond, Nanosecond}

var unitNames = map[Unit]struct{ option, plural string }{
	Second:      {"s", "seconds"},
	Millisecond: {"ms", "milliseconds"},
	Microsecond: {"us", "microseconds"},
	Nanosecond:  {"ns", "nanoseconds"},
}

// String returns the unit as the option spells it.
func (u Unit) String() string { return unitNames[u].option }

// FromInt reads Unix time. The result may not be valid.
func FromInt(n int64, unit Unit) Instant {
	if unit == Second {
		return Instant{Seconds: n}
	}
	perSecond := int64(Second / unit)
	seconds, rest := n/perSecond, n%perSecond
	if rest < 0 {
		seconds, rest = seconds-1, rest+perSecond
	}
	return Instant{seconds, rest * int64(unit)}
}

var outOfRange = Instant{Seconds: math.MaxInt64}

// fromNumber takes a value and the number that it holds. The result may not be valid.
func fromNumber(value core.Item, n core.Number, unit Unit) Instant {
	const precision, mostInt64, pastEveryUnit = 128, 9e18, 1e21
	f := n.Float()
	switch {
	case !n.IsFloat():
		return FromInt(n.Int(), unit)
	case !(math.Abs(f) < pastEveryUnit):
		return outOfRange
	case unit <= Microsecond && value.Kind() != core.KindReal: // it has more digits than a float holds
		exact, _, err := big.ParseFloat(strings.TrimSpace(value.Text()), 10, precision, big.ToNearestEven)
		if err == nil && math.Abs(f) >= 1 {
			return fromBig(exact, unit)
		}
	}
	if math.Abs(f) >= mostInt64 {
		return fromBig(big.NewFloat(f).SetPrec(precision), unit)
	}
	whole := math.Floor(f)
	i := FromInt(int64(whole), unit)
	i.Nanos += int64(math.Round((f - whole) * float64(unit)))
	if i.Nanos >= nanosPerSecond {
		return Instant{i.Seconds + 1, i.Nanos - nanosPerSecond}
	}
	return i
}

// fromBig rounds to the nearest nanosecond. It overwrites n.
func fromBig(n *big.Float, unit Unit) Instant {
	n.Mul(n, big.NewFloat(float64(unit)))
	n.Add(n, big.NewFloat(0.5*float64(n.Sign())))
	all, _ := n.Int(nil)
	seconds, nanos := all.DivMod(all, big.NewInt(nanosPerSecond), new(big.Int))
	if !seconds.IsInt64() {
		return outOfRange
	}
	return Instant{seconds.Int64(), nanos.Int64()}
}

// rangeError names the unit in which a number would lie within some thousands of years of 1970, if there is one.
func rangeError(name string, value core.Item, n core.Number, unit Unit) error {
	const mostLikelySeconds = 1e11
	advice := "want Unix time in s, ms, us or ns, as the option unit says"
	for _, other := range Units {
		if math.Abs(n.Float()) < mostLikelySeconds*float64(Second/other) {
			advice = "for " + unitNames[other].plural + " give the option unit=" + other.String()
			break
		}
	}
	return fault.New(core.ErrInvalid, "%s is %s, which as Unix %s is outside the years 1 to 9999; %s",
		name, value.Quoted(), unitNames[unit].plural, advice)
}
