package textfunc

import (
	"fmt"
	"testing"
)

func TestTheCacheStaysBounded(t *testing.T) {
	c := cache{byPattern: map[string]compiled{}}
	for format, count := range map[string]int{"a%d": 2 * maxPatterns, `x{1000}%d`: 2 * maxInstructions / 1000} {
		for i := range count {
			pattern := fmt.Sprintf(format, i)
			re, err := c.compile(pattern)
			if again, _ := c.compile(pattern); err != nil || again != re || re.String() != pattern {
				t.Fatalf("%s gives %v and then %v, %v", pattern, re, again, err)
			}
		}
		instructions := 0
		for _, kept := range c.byPattern {
			instructions += kept.instructions
		}
		if len(c.byPattern) > maxPatterns || instructions > maxInstructions || instructions != c.instructions {
			t.Errorf("%s: %d patterns of %d instructions, counted as %d",
				format, len(c.byPattern), instructions, c.instructions)
		}
	}
}
