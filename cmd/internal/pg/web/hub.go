package web

import (
	"bytes"
	"maps"
	"net/http"
	"slices"
	"sync"
)

const (
	maxViewers = 1000
	// maxSubjects bounds the groups being watched, and so the time that one round of the poller takes.
	maxSubjects = 64
)

// A topicName is also the name of the topic's events in a stream.
type topicName string

const (
	statusTopic  topicName = "status"
	resultsTopic topicName = "results"
	eventsTopic  topicName = "events"
)

type topicKey struct {
	name topicName
	subject
}

// A frame never changes. A stream sends its body if it has one, and a plain request gets its error if it has one.
type frame struct {
	body []byte
	err  error
}

func (f *frame) equals(other *frame) bool {
	return other != nil && bytes.Equal(f.body, other.body) && errorText(f.err) == errorText(other.err)
}

// A topic exists only while it has viewers, so a viewer never gets a frame that was left over from earlier ones.
type topic struct {
	topicKey
	// The hub's lock guards these two.
	latest  *frame
	viewers map[*viewer]struct{}
	// lastRead belongs to the poller.
	lastRead reading
}

type viewer struct {
	topics []*topic
	// changed is signalled when any of the topics has another frame.
	changed chan struct{}
}

// A hub passes frames from the poller to the viewers. None of its methods waits for either.
type hub struct {
	// topicAdded is signalled for the poller.
	topicAdded chan struct{}

	mu      sync.Mutex
	topics  map[topicKey]*topic
	viewers int
}

func newHub() *hub {
	return &hub{topicAdded: make(chan struct{}, 1), topics: map[topicKey]*topic{}}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// join adds a viewer of some of one subject's topics.
func (h *hub) join(about subject, names ...topicName) (*viewer, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.viewers >= maxViewers {
		return nil, refuse(http.StatusServiceUnavailable,
			"%d viewers are connected, which is the limit; try again later", maxViewers)
	}
	if !h.hasRoomFor(about) {
		return nil, refuse(http.StatusServiceUnavailable,
			"%d different groups are being watched, which is the limit; try again later", maxSubjects)
	}
	h.viewers++
	v := &viewer{changed: make(chan struct{}, 1)}
	for _, name := range names {
		key := topicKey{name, about}
		if name == statusTopic {
			key.subject = subject{}
		}
		if h.topics[key] == nil {
			h.topics[key] = &topic{topicKey: key, viewers: map[*viewer]struct{}{}}
			signal(h.topicAdded)
		}
		h.topics[key].viewers[v] = struct{}{}
		v.topics = append(v.topics, h.topics[key])
	}
	signal(v.changed)
	return v, nil
}

func (h *hub) hasRoomFor(about subject) bool {
	subjects := map[subject]struct{}{about: {}}
	for key := range h.topics {
		subjects[key.subject] = struct{}{}
	}
	delete(subjects, subject{})
	return len(subjects) <= maxSubjects
}

func (h *hub) leave(v *viewer) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.viewers--
	for _, t := range v.topics {
		delete(t.viewers, v)
		if len(t.viewers) == 0 {
			delete(h.topics, t.topicKey)
		}
	}
}

func (h *hub) watched() []*topic {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Collect(maps.Values(h.topics))
}

func (h *hub) publish(t *topic, f *frame) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if f.equals(t.latest) {
		return
	}
	t.latest = f
	for v := range t.viewers {
		signal(v.changed)
	}
}

// latest returns nil until the topic has been read.
func (h *hub) latest(t *topic) *frame {
	h.mu.Lock()
	defer h.mu.Unlock()
	return t.latest
}
