package times_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/times"
)

var goodTimes = map[string]string{
	"2024-03-01":                               "2024-03-01T00:00:00Z",
	" 2024-02-29 10:00 ":                       "2024-02-29T10:00:00Z",
	"2024-03-01 10:00:00":                      "2024-03-01T10:00:00Z",
	"2024-03-01T10:00:00.5+02:00":              "2024-03-01T08:00:00.5Z",
	"2024-03-01 10:00:00+00":                   "2024-03-01T10:00:00Z",
	"2024-03-01 10:00:00 -0330":                "2024-03-01T13:30:00Z",
	"2024-03-01 10:00:00 +0100 CET":            "2024-03-01T09:00:00Z",
	"2024-03-01 10:00:00.5 -0300 -03 m=+0.001": "2024-03-01T13:00:00.5Z",
	"2024-03-01 10:00:00 UTC":                  "2024-03-01T10:00:00Z",
	"1900-01-01 00:19:32+00:19:32":             "1900-01-01T00:00:00Z",
	"2016-12-31T23:59:60Z":                     "2017-01-01T00:00:00Z",
	"9999-12-31t23:59:59,1234567891z":          "9999-12-31T23:59:59.123456789Z",
	"10/Oct/2000:13:55:36 -0700":               "2000-10-10T20:55:36Z",
	" [29/Feb/2024:00:00:00 +0530]":            "2024-02-28T18:30:00Z",
	"06/Dec/2009:12:14:14.655":                 "2009-12-06T12:14:14.655Z",
	"1709287200":                               "2024-03-01T10:00:00Z",
	"1709287200.25":                            "2024-03-01T10:00:00.25Z",
	"-0.25":                                    "1969-12-31T23:59:59.75Z",
	"0.9999999999":                             "1970-01-01T00:00:01Z",
}

func TestParse(t *testing.T) {
	for text, want := range goodTimes {
		if got, err := times.Parse("time", core.Text(text), times.Second); err != nil || got.String() != want {
			t.Errorf("%q gives %v, %v; want %s", text, got, err, want)
		}
	}
	for value, want := range map[core.Item]string{
		core.Int(1709287200001): "2024-03-01T10:00:00.001Z", core.Int(-1): "1969-12-31T23:59:59.999Z",
		core.Real(1.5): "1970-01-01T00:00:00.0015Z", core.Text("2024-03-01"): "2024-03-01T00:00:00Z",
	} {
		if got, err := times.Parse("time", value, times.Millisecond); err != nil || got.String() != want {
			t.Errorf("%v ms gives %v, %v; want %s", value, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	bad := []core.Item{
		{},
		core.Blob([]byte("2024-03-01")),
		core.Real(math.Inf(1)),
		core.Real(1e30),
		core.Int(math.MinInt64),
		core.Int(1709287200001),
	}
	for text := range strings.SplitSeq(
		"|now|[|[]|10/Oc|30/Feb/2024:00:00:00|10/Okt/2000:13:55:36|[10/Oct/2000:13:55:36|10/Oct/2000:13:55:36 "+
			"-0700]|10/Oct/2000|03/01/2024|2023-02-29|2024-00-10|2024-13-01|"+
			"2024-03-00|0000-01-01|2024-03-01T|2024-03-01 "+
			"24:00|2024-03-01 10:00:00.|2024-03-01 10:00 CET|2024-03-01 10:00+1",
		"|") {
		bad = append(bad, core.Text(text))
	}
	for _, value := range bad {
		got, err := times.Parse("time", value, times.Second)
		if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), "time is "+value.Quoted()) {
			t.Errorf("%s gives %v, %v", value.Quoted(), got, err)
		}
	}
}

var durations = map[string]float64{ // 0 for an error
	"90": 90, "0.5": 0.5, "250ms": 0.25, "10m": 600, "1.5 h": 5400, "1h30m": 5400, "7d": 604800, "2w": 1209600,
	"": 0, "0": 0, "0s": 0, "-1": 0, "-1h": 0, "1M": 0, "1y": 0, "h": 0, "1h30": 0,
	"1 month": 0, "1.2.3s": 0, "1e999": 0,
}

func TestParseDuration(t *testing.T) {
	for text, want := range durations {
		if got, err := times.ParseDuration("tau", core.Text(text)); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range goodTimes {
		f.Add(text, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, unit uint8) {
		got, err := times.Parse("time", core.Text(text), times.Units[unit%4])
		if err != nil {
			return
		}
		if again, ok := times.ParseISO(got.String()); !ok || again != got {
			t.Errorf("%q gives %v, which reads back as %v", text, got, again)
		}
		if want, err := time.Parse(time.RFC3339Nano, text); err == nil && !want.Equal(got.Time()) {
			t.Errorf("%q gives %v, and %v in package time", text, got, want)
		}
	})
}

func FuzzParseDuration(f *testing.F) {
	for text := range durations {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := times.ParseDuration("tau", core.Text(text))
		if err != nil {
			return
		}
		want, err := time.ParseDuration(text)
		if !(got > 0) || math.IsInf(got, 0) || err == nil && math.Abs(got-want.Seconds()) > 1e-6*(1+got) {
			t.Errorf("%q gives %v, and %v in package time", text, got, want)
		}
	})
}

func TestFineUnitsKeepEveryDigit(t *testing.T) {
	for _, c := range []struct {
		value core.Item
		unit  times.Unit
		want  string
	}{
		{core.Int(1709287200123456), times.Microsecond, "2024-03-01T10:00:00.123456Z"},
		{core.Real(1709287200123456.5), times.Microsecond, "2024-03-01T10:00:00.1234565Z"},
		{core.Text("1709287200123456.789"), times.Microsecond, "2024-03-01T10:00:00.123456789Z"},
		{core.Text("-1.001"), times.Microsecond, "1969-12-31T23:59:59.999998999Z"},
		{core.Int(1709287200123456789), times.Nanosecond, "2024-03-01T10:00:00.123456789Z"},
		{core.Text("1709287200123456789"), times.Nanosecond, "2024-03-01T10:00:00.123456789Z"},
		{core.Text("1709287200123456789.0"), times.Nanosecond, "2024-03-01T10:00:00.123456789Z"},
		{core.Text("253402300799999999999"), times.Nanosecond, "9999-12-31T23:59:59.999999999Z"},
		{core.Real(1709287200e9), times.Nanosecond, "2024-03-01T10:00:00Z"},
		{core.Real(1e19), times.Nanosecond, "2286-11-20T17:46:40Z"},
		{core.Int(-1), times.Nanosecond, "1969-12-31T23:59:59.999999999Z"},
	} {
		if got, err := times.Parse("time", c.value, c.unit); err != nil || got.String() != c.want {
			t.Errorf("%v %v gives %v, %v; want %s", c.value, c.unit, got, err, c.want)
		}
	}
}

func TestAnErrorNamesTheRightUnit(t *testing.T) {
	for i, given := range times.Units {
		for _, right := range times.Units[i+1:] {
			_, err := times.Parse("time", core.Int(1709287200*int64(times.Second/right)), given)
			if err == nil || !strings.HasSuffix(err.Error(), "unit="+right.String()) {
				t.Errorf("%v read as %v gives %v", right, given, err)
			}
		}
	}
}
