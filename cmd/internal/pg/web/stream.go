package web

import (
	"net"
	"net/http"
	"time"
)

// heartbeatEvery is how often the status is repeated while the poller waits for the database.
const heartbeatEvery = 1500 * time.Millisecond

// latest answers a plain request as a viewer who leaves after one frame.
func (s *Server) latest(name topicName) route {
	return func(r *http.Request, q query) ([]byte, error) {
		if name == resultsTopic && q.summary == "" {
			return nil, errNoSummary
		}
		v, err := s.hub.join(q.subject, name)
		if err != nil {
			return nil, err
		}
		defer s.hub.leave(v)
		for {
			if f := s.hub.latest(v.topics[0]); f != nil {
				return f.body, f.err
			}
			select {
			case <-v.changed:
			case <-r.Context().Done():
				return nil, r.Context().Err()
			}
		}
	}
}

func (s *Server) stream(w http.ResponseWriter, r *http.Request) {
	q, err := parseQuery(r.URL.RawQuery)
	if err != nil {
		writeError(w, err)
		return
	}
	names := []topicName{statusTopic, resultsTopic, eventsTopic}
	if q.summary == "" {
		names = []topicName{statusTopic, eventsTopic}
	}
	v, err := s.hub.join(q.subject, names...)
	if err != nil {
		writeError(w, err)
		return
	}
	defer s.hub.leave(v)
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold events back
	if r.Method == http.MethodHead {
		return
	}
	heartbeat := time.NewTicker(heartbeatEvery)
	defer heartbeat.Stop()
	sent := map[topicName]*frame{}
	for {
		select {
		case <-v.changed:
		case <-heartbeat.C:
			delete(sent, statusTopic)
		case <-r.Context().Done():
			return
		}
		var events net.Buffers
		for _, t := range v.topics {
			f := s.hub.latest(t)
			if f == nil && t.name == statusTopic {
				break // the status comes first, since it says what the rest is worth
			}
			if f == nil || f == sent[t.name] || f.body == nil {
				continue
			}
			events = append(events, []byte("event: "+t.name+"\ndata: "), f.body, []byte("\n\n"))
			sent[t.name] = f
			if t.name == statusTopic {
				heartbeat.Reset(heartbeatEvery)
			}
		}
		if send(w, events) != nil {
			return
		}
	}
}

func send(w http.ResponseWriter, events net.Buffers) error {
	control := http.NewResponseController(w)
	if err := control.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	if _, err := events.WriteTo(w); err != nil {
		return err
	}
	return control.Flush()
}
