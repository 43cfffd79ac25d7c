package call

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
)

var (
	wordPattern   = regexp.MustCompile(`^[A-Za-z_[:^ascii:]][\w$[:^ascii:]]*`)
	quotePattern  = regexp.MustCompile("^([xX]?'|[\"`])")
	numberPattern = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)
)

type parser struct{ rest string }

func (p *parser) skipSpace() { p.rest = strings.TrimLeft(p.rest, " \t\n\f\r") }

func (p *parser) accept(token string) (found bool) {
	p.skipSpace()
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}

func (p *parser) match(pattern *regexp.Regexp) string {
	p.skipSpace()
	token := pattern.FindString(p.rest)
	p.rest = p.rest[len(token):]
	return token
}

func (p *parser) word() string { return p.match(wordPattern) }

func (p *parser) unexpected(want string) error {
	if p.rest == "" {
		return fmt.Errorf("the call ends early; want %s", want)
	}
	return fmt.Errorf("cannot read %s; want %s", core.Text(p.rest).Quoted(), want)
}

// arguments reads from after the opening bracket to the end of the text.
func (p *parser) arguments() (args []Arg, err error) {
	for {
		closed := p.accept(")")
		if closed {
			break
		}
		if len(args) > 0 {
			separated := p.accept(",")
			if !separated {
				return nil, p.unexpected("a comma or a closing bracket, " +
					"since each argument is a plain column or a literal, and no expression")
			}
		}
		arg, err := p.argument()
		if err != nil {
			return nil, err
		}
		args = append(args, arg)
	}
	p.skipSpace()
	if p.rest != "" {
		return nil, p.unexpected("nothing after the closing bracket")
	}
	return args, nil
}

func (p *parser) argument() (Arg, error) {
	opening := p.match(quotePattern)
	switch opening {
	case "'":
		text, err := p.quoted("'")
		return Arg{Value: core.Text(text)}, err
	case "x'", "X'":
		return p.blob()
	case `"`, "`":
		return p.quotedName(opening)
	}
	digits := p.match(numberPattern)
	if digits != "" {
		return number(digits)
	}
	name := p.word()
	switch {
	case name == "":
		return Arg{}, p.unexpected("a column, a number, text in single quotes, a BLOB or NULL")
	case strings.EqualFold(name, "null"):
		return Arg{}, nil
	default:
		return Arg{Column: name}, nil
	}
}

// quoted reads through the closing quote. A doubled quote stands for one.
func (p *parser) quoted(quote string) (string, error) {
	var text strings.Builder
	for {
		run, rest, closed := strings.Cut(p.rest, quote)
		if !closed {
			return "", fmt.Errorf("a quote is left open; want a closing %s", quote)
		}
		text.WriteString(run)
		var doubled bool
		p.rest, doubled = strings.CutPrefix(rest, quote)
		if !doubled {
			return text.String(), nil
		}
		text.WriteString(quote)
	}
}

func (p *parser) quotedName(quote string) (Arg, error) {
	name, err := p.quoted(quote)
	if err == nil && (name == "" || strings.Contains(name, "\x00")) {
		err = fmt.Errorf("a column is named %s; want at least one character, and no NUL", core.Text(name).Quoted())
	}
	return Arg{Column: name, Quoted: true}, err
}

func (p *parser) blob() (Arg, error) {
	digits, err := p.quoted("'")
	if err != nil {
		return Arg{}, err
	}
	bytes, err := hex.DecodeString(digits)
	if err != nil {
		return Arg{}, fmt.Errorf("a BLOB is %s; want pairs of hex digits", core.Text(digits).Quoted())
	}
	return Arg{Value: core.Blob(bytes)}, nil
}

// number gives a real for a whole number beyond 64 bits.
func number(digits string) (Arg, error) {
	if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
		return Arg{Value: core.Int(n)}, nil
	}
	f, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return Arg{}, fmt.Errorf("a number is %s; want one that fits a 64-bit float", core.Text(digits).Quoted())
	}
	return Arg{Value: core.Real(f)}, nil
}
