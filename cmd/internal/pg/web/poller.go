package web

import (
	"context"
	"encoding/json"
	"log/slog"
	"slices"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

const (
	pollEvery = 200 * time.Millisecond
	// minPause keeps viewers who come and go from making the poller spin.
	minPause = 50 * time.Millisecond
	// refreshEvery is for what changes without a store: the lag, and counts that decay.
	refreshEvery = time.Second
	// pollTimeout bounds how long old numbers pass for live while the database is silent.
	pollTimeout = 5 * time.Second
)

// A poller reads the topics that have viewers. Each round begins with the status, which tells whether
// the sink has stored anything, and so whether the other topics need reading.
type poller struct {
	hub  *hub
	conn *connection
	log  *slog.Logger

	// These three are of the last good read.
	status   pgsink.Status
	database string
	readAt   time.Time

	// problem is why the database cannot be read, or empty.
	problem string
}

// A reading is what a topic's latest frame was made from.
type reading struct {
	at      time.Time
	status  pgsink.Status
	problem string
}

func (p *poller) run(ctx context.Context) {
	defer p.conn.close()
	for ctx.Err() == nil {
		var next <-chan time.Time // never, while nobody watches
		if topics := p.hub.watched(); len(topics) > 0 {
			next = time.After(pollEvery)
			p.poll(ctx, topics)
			time.Sleep(minPause)
		}
		select {
		case <-next:
		case <-p.hub.topicAdded:
		case <-ctx.Done():
		}
	}
}

// poll is one round. If a topic cannot be read for now, the status says so, or its old frame would pass for live.
func (p *poller) poll(ctx context.Context, topics []*topic) {
	err := p.readStatus(ctx)
	for _, t := range topics {
		if err == nil && t.name != statusTopic && p.isDue(t) {
			err = p.refresh(ctx, t)
		}
	}
	if ctx.Err() != nil {
		return
	}
	p.report(err)
	for _, t := range topics {
		switch {
		case t.name == statusTopic && p.isDue(t):
			p.publish(t, encode(p.describeStatus(), nil))
		case t.name != statusTopic && err != nil:
			p.publish(t, &frame{err: err})
		}
	}
}

// readStatus keeps a status that is fresh, since each plain request for an unwatched topic starts a round.
func (p *poller) readStatus(ctx context.Context) error {
	if p.problem == "" && time.Since(p.readAt) < pollEvery/2 {
		return nil
	}
	return p.conn.read(ctx, pollTimeout, func(ctx context.Context, c *pgsink.Client) error {
		status, err := c.Status(ctx)
		if err != nil {
			return err
		}
		p.status = status
		p.database = c.Database()
		p.readAt = time.Now()
		return nil
	})
}

// report logs only when the database goes away or comes back.
func (p *poller) report(err error) {
	switch {
	case err != nil && p.problem == "":
		p.log.Warn("the database cannot be read; trying again while anyone watches", "error", err)
	case err == nil && p.problem != "":
		p.log.Info("the database can be read again")
	}
	p.problem = errorText(err)
}

func (p *poller) isDue(t *topic) bool {
	last := t.lastRead
	hasStored := last.status.Position != p.status.Position || !last.status.AsOf.Equal(p.status.AsOf)
	hasChangedState := last.status.Running != p.status.Running ||
		!slices.Equal(last.status.Summaries, p.status.Summaries)
	isRetry := last.problem != "" && t.name != statusTopic
	hasChanged := hasStored || hasChangedState || last.problem != p.problem
	return hasChanged || isRetry || time.Since(last.at) >= refreshEvery
}

func (p *poller) publish(t *topic, f *frame) {
	t.lastRead = reading{time.Now(), p.status, p.problem}
	p.hub.publish(t, f)
}

// refresh returns only an error that concerns every topic. Any other goes to this topic's viewers.
func (p *poller) refresh(ctx context.Context, t *topic) error {
	var f *frame
	err := p.conn.read(ctx, pollTimeout, func(ctx context.Context, c *pgsink.Client) error {
		if t.name == resultsTopic {
			f = readResults(ctx, c, p.status, t.subject)
		} else {
			f = readEvents(ctx, c, t.subject)
		}
		return f.err
	})
	if f == nil || isUnavailable(err) {
		return err
	}
	p.publish(t, f)
	return nil
}

// encode makes the frame of an answer, and of the error that left it empty, if any did.
func encode[T any](answer T, readErr error) *frame {
	body, err := json.Marshal(answer)
	if err != nil {
		return &frame{err: err}
	}
	return &frame{body, readErr}
}

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
