package weblog

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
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
)

var accessNames = []string{
	"ip", "user", "time", "method", "url", "protocol", "status", "bytes", "referrer", "agent", LineColumn,
}

const requestColumns cell.ColumnSet = 1<<accessMethod | 1<<accessURL | 1<<accessProtocol

// columnsFrom returns a column and those after it, apart from the whole line.
func columnsFrom(column int) cell.ColumnSet { return 1<<accessLine - 1<<column }

// An accessEntry is the parts of a line in the common or the combined format, still escaped:
//
//	ip identity user [time] "method url protocol" status bytes "referrer" "agent"
type accessEntry struct {
	parts  [accessLine + 1]string
	unread cell.ColumnSet // the parts that the line does not have in a readable form
}

// split finds the wanted parts, and looks no further into the line than the last of them.
func (e *accessEntry) split(line string, wanted cell.ColumnSet) {
	e.parts[accessLine], e.unread = line, 0
	rest, ok := e.splitClient(line)
	if !ok || wanted&columnsFrom(accessMethod) == 0 {
		return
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

// splitClient reads up to the end of the time, and returns what follows.
func (e *accessEntry) splitClient(line string) (rest string, ok bool) {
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
	client, user, ok := strings.Cut(line[:end], " - ")
	if ok {
		// A virtual host or syslog's prefix may stand before the client.
		e.parts[accessIP] = client[strings.LastIndexByte(client, ' ')+1:]
		if strings.Contains(client, ", ") { // a list of proxies, which does not say whom to trust
			e.unread = 1 << accessIP
		}
	} else {
		_, identityAndUser, _ := strings.Cut(line[:end], " ")
		_, user, ok = strings.Cut(identityAndUser, " ")
	}
	if user == `""` { // as Apache writes an empty name
		user = ""
	}
	e.parts[accessUser] = user
	return line[end+2:], ok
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
		if !ok {
			e.unread |= columnsFrom(column)
			return
		}
		if wanted&columnsFrom(column+1) == 0 {
			return
		}
	}
	if !strings.HasPrefix(rest, ` "`) { // the common format, perhaps with extra fields
		e.parts[accessReferrer], e.parts[accessAgent] = "-", "-"
		return
	}
	for column := accessReferrer; column <= accessAgent; column++ {
		e.parts[column], rest, ok = cutQuoted(rest)
		if !ok {
			e.unread |= columnsFrom(column)
			return
		}
	}
}

// cutCount takes a space, and then a dash or an integer, off the start of text.
func cutCount(text string) (count, rest string, ok bool) {
	const mostDigits = 18 // which always fit in 64 bits
	if len(text) < 2 || text[0] != ' ' {
		return "", "", false
	}
	end := 1
	if len(text) > 8 { // eight at once, since a branch on each digit is hard to predict
		word := binary.LittleEndian.Uint64([]byte(text[1:9]))
		end += bits.TrailingZeros64(infer.NonDigits(word^0x3030303030303030)) / 8
	}
	for end < len(text) && text[end]-'0' <= 9 {
		end++
	}
	if text[1] == '-' {
		end = 2
	}
	count, rest = text[1:end], text[end:]
	for len(count) > 1 && count[0] == '0' { // nginx writes a status of 000
		count = count[1:]
	}
	endsField := rest == "" || rest[0] == ' ' || rest[0] == '\t'
	return count, rest, count != "" && len(count) <= mostDigits && endsField
}

// cutQuoted takes a space, and then text in quotes, off the start of text.
func cutQuoted(text string) (inner, rest string, ok bool) {
	text, ok = strings.CutPrefix(text, ` "`)
	if !ok {
		return "", "", false
	}
	for end := 0; ; end++ {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", "", false
		}
		end += next
		backslashes := 0
		for backslashes < end && text[end-1-backslashes] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return text[:end], text[end+1:], true
		}
	}
}
