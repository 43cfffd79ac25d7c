package textfunc

import (
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// Most patterns for logs are a row of literals and character classes, such as /(c[0-9]+)/ or [.]html$, in which
// a class never has to give back what it took. Those are matched here, about ten times as fast as by package regexp.

// longestRunText bounds the time, which could be quadratic in it.
const longestRunText = 512

// A runPattern matches its runs in turn.
type runPattern struct {
	runs               []run
	isAtStart, isAtEnd bool
	longest            int        // match
	groups             []runRange // by number
	// needsASCII says that some class has other characters too, which would take several bytes.
	needsASCII bool
}

type runRange struct{ start, end int }

// mostRuns keeps the classes of a long literal from taking much memory.
const mostRuns = 64

// A run is from least to most bytes of a class.
type run struct {
	class       [256]bool
	least, most int
	only        byte // the one byte of the class, if isSingle
	isSingle    bool
}

// asRuns returns nil for any other pattern.
func asRuns(tree *syntax.Regexp) *runPattern {
	p := &runPattern{groups: make([]runRange, tree.MaxCap()+1)}
	if !p.add(tree) || len(p.runs) == 0 || p.runs[0].least == 0 {
		return nil
	}
	p.groups[0].end = len(p.runs)
	for i := range p.runs {
		if p.mayGiveBack(i) {
			return nil
		}
	}
	return p
}

func (p *runPattern) add(re *syntax.Regexp) bool {
	switch re.Op {
	case syntax.OpConcat:
		return !slices.ContainsFunc(re.Sub, func(part *syntax.Regexp) bool { return !p.add(part) })
	case syntax.OpCapture:
		start := len(p.runs)
		ok := p.add(re.Sub[0])
		p.groups[re.Cap] = runRange{start, len(p.runs)}
		return ok
	case syntax.OpBeginText:
		p.isAtStart = true
		return len(p.runs) == 0
	case syntax.OpEndText:
		p.isAtEnd = true
		return true
	case syntax.OpLiteral:
		return !slices.ContainsFunc(re.Rune, func(r rune) bool {
			return !p.addRun(&syntax.Regexp{Op: re.Op, Flags: re.Flags, Rune: []rune{r}}, 1, 1)
		})
	}
	least, most, isRepeat := repeatsOf(re)
	if !isRepeat {
		return p.addRun(re, 1, 1)
	}
	return re.Flags&syntax.NonGreedy == 0 && p.addRun(re.Sub[0], least, most)
}

func repeatsOf(re *syntax.Regexp) (least, most int, isRepeat bool) {
	switch {
	case re.Op == syntax.OpStar:
		return 0, longestRunText, true
	case re.Op == syntax.OpPlus:
		return 1, longestRunText, true
	case re.Op == syntax.OpQuest:
		return 0, 1, true
	case re.Op == syntax.OpRepeat && re.Max < 0:
		return re.Min, longestRunText, true
	}
	return re.Min, re.Max, re.Op == syntax.OpRepeat
}

// addRun takes one character or a class, and keeps what it has of ASCII.
func (p *runPattern) addRun(re *syntax.Regexp, least, most int) bool {
	var ranges []rune
	switch {
	case re.Op == syntax.OpLiteral && len(re.Rune) == 1 && re.Flags&syntax.FoldCase == 0:
		ranges = []rune{re.Rune[0], re.Rune[0]}
	case re.Op == syntax.OpCharClass:
		ranges = re.Rune
	case re.Op == syntax.OpAnyCharNotNL:
		ranges = []rune{0, '\n' - 1, '\n' + 1, unicode.MaxRune}
	default:
		return false
	}
	r, members := run{least: least, most: most}, 0
	for bounds := range slices.Chunk(ranges, 2) {
		p.needsASCII = p.needsASCII || bounds[1] > unicode.MaxASCII
		for c := bounds[0]; c <= min(bounds[1], unicode.MaxASCII); c++ {
			r.class[c], r.only = true, byte(c)
			members++
		}
	}
	r.isSingle = members == 1
	p.runs = append(p.runs, r)
	p.longest += most
	return !p.isAtEnd && len(p.runs) <= mostRuns
}

// mayGiveBack reports whether a later run could need a byte that one has taken.
func (p *runPattern) mayGiveBack(i int) bool {
	if p.runs[i].least == p.runs[i].most {
		return false
	}
	for _, later := range p.runs[i+1:] {
		for c, isMember := range later.class {
			if isMember && p.runs[i].class[c] {
				return true
			}
		}
		if later.least > 0 {
			break
		}
	}
	return false
}

// takes reports whether find can be given a text.
func (p *runPattern) takes(text string) bool {
	return p != nil && len(text) <= longestRunText && (!p.needsASCII || input.IsASCII(text))
}

// find returns a group of the first match.
func (p *runPattern) find(text string, group int) (start, end int, isMatch bool) {
	first, earliest := &p.runs[0], 0
	if p.isAtEnd && !p.isAtStart {
		earliest = max(len(text)-p.longest, 0)
	}
	for at := earliest; at < len(text); at++ {
		if first.class[text[at]] {
			if start, end, isMatch = p.matchAt(text, at, p.groups[group]); isMatch {
				return start, end, true
			}
		} else if first.isSingle && !p.isAtStart {
			skipped := strings.IndexByte(text[at:], first.only)
			if skipped < 0 {
				break
			}
			at += skipped - 1
		}
		if p.isAtStart {
			break
		}
	}
	return 0, 0, false
}

func (p *runPattern) matchAt(text string, at int, group runRange) (start, end int, isMatch bool) {
	start, end = at, at
	for i := range p.runs {
		r, from := &p.runs[i], at
		for limit := min(len(text), at+r.most); at < limit && r.class[text[at]]; {
			at++
		}
		if at-from < r.least {
			return 0, 0, false
		}
		if i < group.start {
			start = at
		}
		if i < group.end {
			end = at
		}
	}
	return start, end, !p.isAtEnd || at == len(text)
}

// IsQuick reports whether matching a pattern usually takes less time than remembering its results would.
func IsQuick(pattern string) bool {
	re, err := patterns.compile(pattern)
	return err == nil && re.runs != nil
}
