package udf

import (
	"iter"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/skipped"
)

// An itemLister is a summary that counts values as they are typed.
type itemLister interface{ Items() iter.Seq[core.Item] }

// noteLookalikes tells a listening command if some summaries have both a number and the text that spells it.
// That happens where one day's codes were all digits, and so were read as numbers.
func noteLookalikes(summaries ...summary) {
	tally := skipped.Current()
	if tally == nil || tally.Lookalike() != "" {
		return
	}
	numbers := map[string]bool{}
	var texts []string
	for _, s := range summaries {
		lister, ok := s.(itemLister)
		if !ok {
			continue
		}
		for item := range lister.Items() {
			if item.Kind() < core.KindText {
				numbers[item.String()] = true
			} else if item.Kind() == core.KindText {
				texts = append(texts, item.Text())
			}
		}
	}
	texts = slices.DeleteFunc(texts, func(text string) bool { return !numbers[text] })
	if len(texts) > 0 {
		tally.NoteLookalike(slices.Min(texts))
	}
}

// mergedStateOf is [stateOf] for a summary that was made of states.
func mergedStateOf(s summary) (core.Item, error) {
	noteLookalikes(s)
	return stateOf(s)
}
