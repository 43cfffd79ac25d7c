package weblog

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// The columns of an access log, in the order in which a line has them.
const (
	accessIP = iota
	accessUser
	accessTime
	accessMethod
	accessURL
	accessProtocol
	accessStatus
	accessBytes
	accessReferrer
	accessAgent
	accessLine
	accessExtra
	// These are no columns. In a set of unread ones, each says that a line has a field there which was not understood.
	oddBeforeTime
	oddBeforeRequest
	oddAfterBytes
	// These say that a line of another format does not fit it.
	unfitDefinition
	unfitLogfmt
)

var accessNames = []string{
	"ip", "user", "time", "method", "url", "protocol", "status", "bytes", "referrer", "agent", LineColumn,
}

// ExtraColumn is the hidden column that has what follows the last known field.
const ExtraColumn = "extra"

const requestColumns cell.ColumnSet = 1<<accessMethod | 1<<accessURL | 1<<accessProtocol

// columnsFrom returns a column and those after it, apart from the whole line.
func columnsFrom(column int) cell.ColumnSet { return (1<<accessLine - 1<<column) | 1<<accessExtra }

// An accessEntry is the parts of a line in the common or the combined format, still escaped:
//
//	ip identity user [time] "method url protocol" status bytes "referrer" "agent"
type accessEntry struct {
	parts  [accessExtra + 1]string
	unread cell.ColumnSet // the parts that the line does not have in a readable form
}

// split finds the wanted parts, and looks no further into the line than the last of them.
func (e *accessEntry) split(line string, wanted cell.ColumnSet) {
	e.parts[accessLine], e.unread = line, 0
	rest, ok := e.splitClient(line, wanted)
	if !ok || wanted&columnsFrom(accessMethod) == 0 {
		return
	}
	if !strings.HasPrefix(rest, ` "`) {
		rest = e.skipToQuote(rest, oddBeforeRequest)
	}
	request, rest, ok := cutQuoted(rest)
	if !ok {
		e.unread |= columnsFrom(accessMethod)
		return
	}
	if wanted&requestColumns != 0 {
		e.splitRequest(request)
	}
	if wanted&columnsFrom(accessStatus) != 0 {
		e.splitResponse(rest, wanted)
	}
}

// skipToQuote passes the fields before a space and a quote, and marks the line as odd if there are any.
func (e *accessEntry) skipToQuote(text string, odd int) string {
	start := strings.Index(text, ` "`)
	if start < 0 {
		return text
	}
	if !input.IsBlank(text[:start]) {
		e.unread |= 1 << odd
	}
	return text[start:]
}

// splitClient reads up to the end of the time, and returns what follows.
func (e *accessEntry) splitClient(line string, wanted cell.ColumnSet) (rest string, ok bool) {
	const anonymous = " - - ["
	space := strings.IndexByte(line, ' ')
	if space <= 0 {
		e.unread = columnsFrom(accessIP)
		return "", false
	}
	e.parts[accessIP], e.parts[accessUser] = line[:space], "-"
	rest, ok = strings.CutPrefix(line[space:], anonymous)
	if !ok {
		rest, ok = e.splitUser(line)
	} else if wanted&(1<<accessIP) != 0 && !looksLikeClient(line[:space]) {
		e.unread = 1 << accessIP
	}
	if !ok {
		e.unread = columnsFrom(accessUser)
		if !isAddress(e.parts[accessIP]) {
			e.unread = columnsFrom(accessIP)
		}
		return "", false
	}
	end := len(logTimeLayout)
	if end >= len(rest) || rest[end] != ']' {
		end = strings.IndexByte(rest, ']')
	}
	if end < 0 {
		e.unread |= columnsFrom(accessTime)
		return "", false
	}
	e.parts[accessTime] = rest[:end]
	return rest[end+1:], true
}

// splitUser reads all that comes before the time, and returns what follows the time's opening bracket.
// A client chooses its user name, which may hold spaces and brackets but no bare quote.
func (e *accessEntry) splitUser(line string) (rest string, ok bool) {
	beforeRequest, _, _ := strings.Cut(line, `] "`)
	end := strings.LastIndex(beforeRequest, " [")
	if end < 0 {
		return "", false
	}
	before, user, hasDash := strings.Cut(line[:end], " - ")
	words := strings.Fields(before)
	client := e.findClient(words, hasDash)
	switch {
	case hasDash && len(words) > 1:
		e.unread |= 1 << oddBeforeTime
	case hasDash:
	case client+2 < len(words): // the identity stands between them
		user = strings.Join(words[client+2:], " ")
	default:
		return "", false
	}
	// Kubernetes' ingress has written the address again, in brackets.
	if other, after, found := strings.Cut(user, "] - "); found && isAddress(strings.TrimPrefix(other, "[")) {
		user = after
		e.unread |= 1 << oddBeforeTime
	}
	if client > 0 || user == "- -" {
		e.unread |= 1 << oddBeforeTime
	}
	switch user {
	case `""`: // as Apache writes an empty name
		user = ""
	case "- -":
		user = "-"
	}
	e.parts[accessUser] = user
	return line[end+2:], true
}

// findClient picks the client from the words before the identity, or from all before the time. A virtual host,
// a forwarded address or syslog's prefix may be among them. It returns the client's place.
func (e *accessEntry) findClient(words []string, endAtIdentity bool) int {
	if len(words) == 0 {
		e.unread |= 1 << accessIP
		return 0
	}
	place := slices.IndexFunc(words, isAddress)
	if last := len(words) - 1; endAtIdentity && (place < 0 || isAddress(words[last])) {
		place = last
	}
	place = max(place, 0)
	e.parts[accessIP] = words[place]
	// A list of proxies does not say whom to trust.
	isInList := place > 0 && strings.HasSuffix(words[place-1], ",")
	if isInList || !looksLikeClient(words[place]) {
		e.unread |= 1 << accessIP
	}
	return place
}

// splitRequest reads what a client sent as its first line, which may be anything.
func (e *accessEntry) splitRequest(request string) {
	if request == "-" || request == "" {
		e.parts[accessMethod], e.parts[accessURL], e.parts[accessProtocol] = "-", "-", "-"
		return
	}
	end := 0
	for end < len(request) && (request[end]-'A' < 26 || request[end] == '-' || request[end] == '_') {
		end++
	}
	if end == 0 || end+1 >= len(request) || request[end] != ' ' {
		e.unread |= requestColumns
		return
	}
	url, protocol := request[end+1:], "-"
	space := len(url) - len(" HTTP/1.1")
	if space < 0 || url[space:space+6] != " HTTP/" {
		space = strings.LastIndex(url, " HTTP/")
	}
	switch {
	case space > 0:
		url, protocol = url[:space], url[space+1:]
	case url[0] != '/': // only a path may go without a protocol, as in HTTP/0.9
		e.unread |= requestColumns
	}
	e.parts[accessMethod], e.parts[accessURL], e.parts[accessProtocol] = request[:end], url, protocol
}

func (e *accessEntry) splitResponse(rest string, wanted cell.ColumnSet) {
	var ok bool
	for column := accessStatus; column <= accessBytes; column++ {
		e.parts[column], rest, ok = cutCount(rest)
		if !ok || column == accessStatus && len(e.parts[column]) > len("200") {
			e.unread |= columnsFrom(column)
			return
		}
		if column == accessBytes && !strings.HasPrefix(rest, ` "`) && !input.IsBlank(rest) {
			e.unread |= 1 << oddAfterBytes // either of two numbers may be the size
		}
		if wanted&columnsFrom(column+1) == 0 {
			return
		}
	}
	e.splitHeaders(rest)
}

// splitHeaders reads the referrer and the agent, which the common format does not have, and what follows them.
func (e *accessEntry) splitHeaders(text string) {
	e.parts[accessReferrer], e.parts[accessAgent] = "-", "-"
	isInPlace := strings.HasPrefix(text, ` "`)
	referrer, rest, hasReferrer := cutHeader(e.skipToQuote(text, oddAfterBytes))
	agent, rest, hasAgent := cutHeader(rest)
	switch {
	case hasAgent && (isInPlace || referrer == "-" || strings.Contains(referrer, "://")):
		e.parts[accessReferrer], e.parts[accessAgent] = referrer, agent
	case !isInPlace:
		rest = text
	case hasReferrer:
		e.parts[accessReferrer] = referrer
		e.unread |= columnsFrom(accessAgent)
	default:
		e.unread |= columnsFrom(accessReferrer)
	}
	e.parts[accessExtra] = "-"
	if rest != "" && !input.IsBlank(rest) {
		e.parts[accessExtra] = strings.TrimSpace(rest)
		e.unread |= 1 << oddAfterBytes
	}
}

// cutHeader is cutQuoted for a server that does not escape quotes: the last before another field ends the text.
func cutHeader(text string) (inner, rest string, ok bool) {
	inner, rest, ok = cutQuoted(text)
	if rest == "" || rest[0] == ' ' || rest[0] == '\t' {
		return inner, rest, ok
	}
	end := strings.Index(rest, `" "`)
	if end < 0 {
		end = strings.LastIndexByte(rest, '"')
	}
	if end < 0 {
		return inner, rest, ok
	}
	return text[len(` "`) : len(text)-len(rest)+end], rest[end+1:], true
}

// cutCount takes a space, and then a dash or an integer, off the start of text.
func cutCount(text string) (count, rest string, ok bool) {
	const mostDigits = 18 // which always fit in 64 bits
	for len(text) > 1 && text[1] == ' ' && text[0] == ' ' {
		text = text[1:]
	}
	if len(text) < 2 || text[0] != ' ' {
		return "", "", false
	}
	end := 1
	if len(text) > 8 { // eight at once, since a branch on each digit is hard to predict
		word := wordAt(text[1:])
		end += bits.TrailingZeros64(infer.NonDigits(word^0x3030303030303030)) / 8
	}
	for end < len(text) && text[end]-'0' <= 9 {
		end++
	}
	if text[1] == '-' {
		end = 2
	}
	count, rest = withoutLeadingZeros(text[1:end]), text[end:] // nginx writes a status of 000
	endsField := rest == "" || rest[0] == ' ' || rest[0] == '\t'
	return count, rest, count != "" && len(count) <= mostDigits && endsField
}

// cutQuoted takes a space, and then text in quotes, off the start of text.
func cutQuoted(text string) (inner, rest string, ok bool) {
	text, ok = strings.CutPrefix(text, ` "`)
	if !ok {
		return "", "", false
	}
	end := closingQuote(text)
	if end < 0 {
		return "", "", false
	}
	return text[:end], text[end+1:], true
}

// closingQuote finds the first quote that is not escaped, or gives -1.
func closingQuote(text string) int {
	for end := 0; ; end++ {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return -1
		}
		end += next
		backslashes := 0
		for backslashes < end && text[end-1-backslashes] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return end
		}
	}
}
