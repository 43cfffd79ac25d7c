package textfunc

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"sync"

	"github.com/freqsql/freqsql/core"
)

// The cache is bounded by size too, since a short pattern such as \w{1000} compiles to a long program.
const (
	maxPatterns     = 1024
	maxInstructions = 1 << 18
)

var patterns = cache{byPattern: map[string]compiled{}}

type compiled struct {
	re           *pattern
	instructions int
}

// A pattern is a regular expression, with a faster way to match it if there is one.
type pattern struct {
	*regexp.Regexp
	runs *runPattern // may be nil
}

// A cache holds compiled patterns. It evicts at random: a join goes through its patterns
// in a cycle, in which the least recently used is the next one needed.
type cache struct {
	mu           sync.Mutex
	byPattern    map[string]compiled
	instructions int
}

// compile keeps no reference to the pattern's bytes.
func (c *cache) compile(text string) (*pattern, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if found, ok := c.byPattern[text]; ok {
		return found.re, nil
	}
	text = strings.Clone(text)
	added, err := compile(text)
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf(
			"the pattern %s is not valid: %s in %s; want RE2 syntax, which has no lookaround and no backreferences",
			core.Text(text).Quoted(), bad.Code, core.Text(bad.Expr).Quoted())
	}
	if err != nil {
		return nil, err
	}
	for key, old := range c.byPattern {
		if len(c.byPattern) < maxPatterns && c.instructions+added.instructions <= maxInstructions {
			break
		}
		delete(c.byPattern, key)
		c.instructions -= old.instructions
	}
	c.byPattern[text] = added
	c.instructions += added.instructions
	return added.re, nil
}

func compile(text string) (compiled, error) {
	parsed, err := syntax.Parse(text, syntax.Perl)
	if err != nil {
		return compiled{}, err
	}
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil {
		return compiled{}, err
	}
	re, err := regexp.Compile(text)
	return compiled{&pattern{re, asRuns(parsed)}, len(program.Inst)}, err
}
