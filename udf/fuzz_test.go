package udf

import (
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
)

// succeeded fails on an error that guard made of a panic, or that does not name its function.
func succeeded(t *testing.T, f *Function, err error) bool {
	t.Helper()
	if err != nil && (!strings.HasPrefix(err.Error(), f.Name+": ") ||
		strings.HasPrefix(err.Error(), f.Name+": internal error")) {
		t.Fatalf("%s gives %v", f.Name, err)
	}
	return err == nil
}

// checkOutput fails on JSON that is not valid, and on a state that does not open.
func checkOutput(t *testing.T, f *Function, out core.Item) {
	t.Helper()
	switch {
	case out.Kind() == core.KindNull:
	case f.Result == JSON && !json.Valid(bytesOf(out)):
		t.Fatalf("%s gives %s", f.Name, out.Text())
	case f.Name == "summary_to_datasketches":
		from := Lookup("summary_from_datasketches")
		_, asLongs := from.Eval([]core.Item{out, core.Text("long")}, Env{})
		_, asStrings := from.Eval([]core.Item{out, core.Text("string")}, Env{})
		if asLongs != nil && asStrings != nil {
			t.Fatalf("%s gives %x: %v; %v", f.Name, out.Text(), asLongs, asStrings)
		}
	case f.Result == State:
		if _, err := decode(bytesOf(out)); err != nil {
			t.Fatalf("%s gives %x: %v", f.Name, out.Text(), err)
		}
	}
}

// exercise calls a function of any form, an aggregate with two rows.
func exercise(t *testing.T, f *Function, values map[string]core.Item) {
	t.Helper()
	args := make([]core.Item, len(f.Params))
	for i, p := range f.Params {
		args[i] = values[p.Name]
	}
	var out core.Item
	var err error
	switch {
	case f.IsAggregate():
		out, err = aggregateTwice(f, args)
	case f.Result == Rows:
		_, err = f.Table(args)
	default:
		out, err = f.Eval(args, Env{})
	}
	if succeeded(t, f, err) {
		checkOutput(t, f, out)
	}
}

func aggregateTwice(f *Function, args []core.Item) (core.Item, error) {
	call, err := f.Bind(args, Env{})
	if err != nil {
		return core.Item{}, err
	}
	columns, group := make([]core.Column, len(args)), call.Start()
	for i, arg := range args {
		columns[i] = *core.ColumnOf(arg, arg)
	}
	if err := group.Add(columns); err != nil {
		return core.Item{}, err
	}
	return group.Result()
}

func takesState(f *Function) bool { return f.Params[0].Role == Stored }

func goldenStates(f *testing.F, pattern string) (states [][]byte) {
	paths, err := filepath.Glob("../testdata/states/*/" + pattern)
	if err != nil || len(paths) == 0 {
		f.Fatalf("no state matches %s: %v", pattern, err)
	}
	for _, path := range paths {
		state, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		states = append(states, state)
	}
	return states
}

func FuzzOptions(f *testing.F) {
	for _, options := range []string{
		"", "capacity=10", " Epsilon = 0.01 ,", "k=2", "phi=0.5", "a=1, a=2", "=", `separator=",", hierarchy=path`,
		"hierarchy=ip+domain, step=4, invalid=skip", "method=cm, width=8, depth=2", "epsilon=0.1, delta=0.1",
		"at='2024-03-01 10:00:00', min_rate=1e-3", "at=5000, unit=ms", "width=16, depth=2, filter=serial",
	} {
		f.Add(options)
	}
	states := slices.Concat(goldenStates(f, "*_exact.bin"), goldenStates(f, "hhh_ip.bin"))
	address := core.Text("10.1.2.3")
	f.Fuzz(func(t *testing.T, options string) {
		values := map[string]core.Item{
			"x": address, "a": address, "b": address, "c": address, "item": address, "weight": core.Int(1),
			"k": core.Int(2), "phi": core.Real(0.25), "time": core.Int(1000),
			"tau": core.Int(60), "options": core.Text(options),
		}
		for _, function := range catalog {
			if !takesState(function) {
				exercise(t, function, values)
			}
		}
		for _, state := range states {
			values["state"] = core.Blob(state)
			exercise(t, Lookup("summary_result"), values)
		}
	})
}

func FuzzParseResult(f *testing.F) {
	for _, result := range []string{
		`[]`, `[1]`, `[{"item":"a","count":2,"low":1,"high":3,"certain":false}]`,
		`[{"item":{"hex":"00ff"},"count":1.5,"low":0.0,"high":2e3,"certain":true,"rate":0.1}]`,
		`[{"item":["10.0.0.0/8", "*"],"count":2,"low":2,"high":2,"residual":2}]`,
		`[{"item":12345678901234567890.5,"count":1,"low":1,"high":1},{"item":9e999,"count":1,"low":-1,"high":1}]`,
	} {
		f.Add([]byte(result))
	}
	f.Fuzz(func(t *testing.T, result []byte) {
		rows, err := ParseResult(result)
		if err != nil {
			return
		}
		written, err := resultJSON(rows)
		if err != nil {
			t.Fatal(err)
		}
		again, err := ParseResult(written)
		if err != nil || !slices.EqualFunc(rows, again, func(a, b Row) bool {
			return slices.EqualFunc(a.Values(1), b.Values(1), sameValue)
		}) {
			t.Fatalf("%s is written as %s, which reads as %v, %v", result, string(written), again, err)
		}
	})
}

// FuzzState gives its bytes as they are, and with the checksum that lets them past the first check.
func FuzzState(f *testing.F) {
	const mostSeedBytes = 4096 // the fuzzer is slow to shrink more
	states := goldenStates(f, "*.bin")
	for _, state := range states {
		if len(state) <= mostSeedBytes {
			f.Add(state[:len(state)-crc32.Size], "k=3")
			f.Add(state[:len(state)-crc32.Size], "phi=0.1")
		}
	}
	castagnoli := crc32.MakeTable(crc32.Castagnoli)
	f.Fuzz(func(t *testing.T, body []byte, options string) {
		sealed := binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, castagnoli))
		for _, state := range []core.Item{core.Blob(body), core.Blob(sealed)} {
			values := map[string]core.Item{
				"state": state, "a": state, "b": state, "blob": state, "old": state, "new": state,
				"type": core.Text("string"), "item": core.Text("10.0.0.0/8"),
			}
			for _, function := range catalog {
				if takesState(function) {
					exercise(t, function, values)
				}
			}
			values["options"], values["item"] = core.Text(options), core.Int(1)
			exercise(t, Lookup("summary_result"), values)
			exercise(t, Lookup("summary_estimate"), values)
		}
		if _, err := decode(sealed); err == nil {
			for _, other := range states {
				exercise(t, Lookup("summary_union"),
					map[string]core.Item{"a": core.Blob(other), "b": core.Blob(sealed)})
			}
		}
	})
}
