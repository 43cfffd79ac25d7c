package web

import (
	"context"

	"github.com/freqsql/freqsql/pgsink"
)

const eventsShown = 50

type eventsJSON struct {
	Events []eventJSON `json:"events"`
	Error  string      `json:"error,omitempty"`
}

type eventJSON struct {
	ID   int64   `json:"id"`
	Time *string `json:"time"`
	subjectJSON
	Item   string `json:"item"`
	Change string `json:"change"`
}

func readEvents(ctx context.Context, c *pgsink.Client, about subject) *frame {
	var events []pgsink.Event
	var err error
	if about.summary == "" {
		events, err = c.Events(ctx, eventsShown)
	} else {
		events, err = c.GroupEvents(ctx, about.summary, about.key(), eventsShown)
	}
	answer := eventsJSON{make([]eventJSON, len(events)), errorText(err)}
	for i, e := range events {
		answer.Events[i] = eventJSON{e.ID, timeOrNull(e.Time), subjectJSON{e.Summary, e.Key}, e.Item, e.Change}
	}
	return encode(answer, err)
}
