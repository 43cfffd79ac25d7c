package udf

import (
	"errors"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
)

func TestCountMinFoldsItsProbe(t *testing.T) {
	env := Env{Collation: "nocase", Fold: func(_ string, item core.Item) (core.Item, bool) {
		return core.Text(strings.ToLower(item.Text())), true
	}}
	call, err := Lookup("cm_estimate").Bind([]core.Item{{}, core.Text("aB")}, env)
	if err != nil {
		t.Fatal(err)
	}
	columns, group := make([]core.Column, 2), call.Start()
	columns[0].AppendSpelled(core.Text("ab"), core.Text("AB"))
	columns[0].AppendSpelled(core.Text("ab"), core.Text("Ab"))
	if err := group.Add(columns); err != nil {
		t.Fatal(err)
	}
	if got, err := group.Result(); got != core.Int(2) || err != nil {
		t.Errorf("got %v, %v; want 2", got, err)
	}
}

func TestCountMinJoinsPartsOfWhichSomeAreEmpty(t *testing.T) {
	s, err := countmin.New(countmin.Config{})
	if err != nil {
		t.Fatal(err)
	}
	item, parts := core.Text("a"), make([]summary, 4)
	if err := s.Add(item); err != nil {
		t.Fatal(err)
	}
	own := countmin.Partition(item, len(parts))
	parts[own] = countMinSummary{s}
	joined, err := countMinSummary{s}.joinParts(parts)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := joined.bounds(item, Env{}); got.Count != core.Integer(1) || err != nil {
		t.Errorf("got %v, %v; want 1", got, err)
	}
	parts[(own+1)%len(parts)] = countMinSummary{s}
	if _, err := (countMinSummary{s}).joinParts(parts); !errors.Is(err, core.ErrMismatch) {
		t.Errorf("a part with another's item gave %v", err)
	}
}
