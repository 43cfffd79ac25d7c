package web

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/times"
)

const (
	defaultItems = 8
	maxItems     = 50
)

// A subject is one group of a summary. The zero subject is all summaries.
type subject struct {
	summary string
	// group is NULL unless hasGroup, since the empty text is a key too.
	group    string
	hasGroup bool
}

func (s subject) key() core.Item {
	if !s.hasGroup {
		return core.Item{}
	}
	return core.Text(s.group)
}

// A query is the parameters of a request to any route.
type query struct {
	subject
	item     string
	hasItem  bool
	from, to time.Time
	items    int
}

func parseQuery(raw string) (q query, err error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return q, refuse(http.StatusBadRequest, "the parameters cannot be read: %v", err)
	}
	for _, name := range []string{"summary", "group", "item"} {
		if text := values.Get(name); !utf8.ValidString(text) || strings.Contains(text, "\x00") {
			return q, refuse(http.StatusBadRequest, "the parameter %s is %s; want UTF-8 with no zero byte",
				name, quoted(text))
		}
	}
	q = query{
		subject: subject{values.Get("summary"), values.Get("group"), values.Has("group")},
		item:    values.Get("item"), hasItem: values.Has("item"), items: defaultItems,
	}
	if q.hasGroup && q.summary == "" {
		return q, errNoSummary
	}
	if values.Has("items") {
		q.items, err = strconv.Atoi(values.Get("items"))
		if err != nil || q.items < 1 || q.items > maxItems {
			return q, refuse(http.StatusBadRequest, "the parameter items is %s; want 1 to %d",
				quoted(values.Get("items")), maxItems)
		}
	}
	q.from, err = parseTime("from", values.Get("from"))
	if err != nil {
		return q, err
	}
	q.to, err = parseTime("to", values.Get("to"))
	return q, err
}

func parseTime(name, text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	instant, ok := times.ParseISO(text)
	if !ok || !instant.Valid() || instant.Time().IsZero() {
		return time.Time{}, refuse(http.StatusBadRequest,
			"the parameter %s is %s; want a time such as 2024-03-01T10:00:00Z", name, quoted(text))
	}
	return instant.Time().UTC(), nil
}
