package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// groupCounts holds true counts by group, then by item. A query without groups has the one group "".
type groupCounts map[string]map[string]int64

type listedItem struct {
	Item      string
	Low, High int64
}

// An answer is the JSON that freqsql printed for a ranking.
type answer []struct {
	G   json.RawMessage
	Top []listedItem
}

func readAnswer(output []byte) (a answer, err error) {
	err = json.Unmarshal(output, &a)
	return a, err
}

func (a answer) items() (items []string) {
	for _, row := range a {
		for _, listed := range row.Top {
			items = append(items, listed.Item)
		}
	}
	slices.Sort(items)
	return slices.Compact(items)
}

// check needs the true counts of each group's top k, and of the items that are listed.
func (a answer) check(k int, exact groupCounts) error {
	var groups []string
	for _, row := range a {
		groups = append(groups, strings.Trim(string(row.G), `"`))
	}
	got, want := slices.Sorted(slices.Values(groups)), slices.Sorted(maps.Keys(exact))
	if !slices.Equal(got, want) {
		return fmt.Errorf("the groups are %q, not %q", got, want)
	}
	for i, row := range a {
		if err := checkTop(row.Top, k, exact[groups[i]]); err != nil {
			return fmt.Errorf("group %q: %w", groups[i], err)
		}
	}
	return nil
}

// checkNumbers compares the column n of an exact answer with a peer's rows, one of whose columns it must equal.
// The other columns may differ among ties.
func checkNumbers(output []byte, exact [][]string) error {
	var rows []struct{ N json.Number }
	if err := json.Unmarshal(output, &rows); err != nil {
		return err
	}
	if len(rows) != len(exact) {
		return fmt.Errorf("there are %d rows, not %d", len(rows), len(exact))
	}
	for i, row := range rows {
		if !slices.Contains(exact[i], row.N.String()) {
			return fmt.Errorf("row %d has %s, not %q", i+1, row.N, exact[i])
		}
	}
	return nil
}

// checkTop requires k distinct items, each with bounds that hold its true count and reach the true kth count.
func checkTop(top []listedItem, k int, exact map[string]int64) error {
	k = min(k, len(exact))
	if len(top) != k {
		return fmt.Errorf("%d items are listed, not %d", len(top), k)
	}
	ascending := slices.Sorted(maps.Values(exact))
	kth := ascending[len(ascending)-k]
	seen := map[string]bool{}
	for _, listed := range top {
		count, isKnown := exact[listed.Item]
		switch {
		case seen[listed.Item]:
			return fmt.Errorf("%s is listed twice", listed.Item)
		case !isKnown || listed.High < kth:
			return fmt.Errorf("%s is not among the top %d", listed.Item, k)
		case count < listed.Low || count > listed.High:
			return fmt.Errorf("%s has the count %d, outside %d to %d", listed.Item, count, listed.Low, listed.High)
		}
		seen[listed.Item] = true
	}
	return nil
}
