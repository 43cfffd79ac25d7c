package udf_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

func TestAStateThatAFileSpellsIsRead(t *testing.T) {
	state, err := os.ReadFile("../testdata/states/v1/topk_kinds.bin")
	if err != nil {
		t.Fatal(err)
	}
	var escaped strings.Builder // as the binary of a Parquet file is read
	for _, b := range state {
		if b < ' ' || b > '~' || b == '\\' {
			fmt.Fprintf(&escaped, `\x%02x`, b)
		} else {
			escaped.WriteByte(b)
		}
	}
	union := func(state core.Item) (core.Item, error) {
		return udf.Lookup("summary_union").Eval([]core.Item{state, {}}, udf.Env{})
	}
	spellings := []string{escaped.String()}
	for _, form := range []string{"x'%x'", "X'%X'", `{"hex":"%x"}`, `\x%x`, "0x%X"} {
		spellings = append(spellings, fmt.Sprintf(form, state))
	}
	for _, text := range spellings {
		if got, err := union(core.Text(text)); err != nil || got != core.Blob(state) {
			t.Errorf("%.20s gives %v", text, err)
		}
		if _, err := union(core.Text(text[:40] + text[44:])); !errors.Is(err, core.ErrCorrupt) {
			t.Errorf("%.20s with a part missing gives %v", text, err)
		}
	}
}
