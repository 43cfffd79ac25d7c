package udf

import (
	"strings"
	"sync"
	"time"

	"github.com/freqsql/freqsql/core"
)

const (
	// maxCacheBytes bounds the decoded states that are kept. A larger state is kept alone.
	maxCacheBytes = 256 << 20
	// sweepInterval is how often the states that nobody has asked for since the last sweep are dropped.
	sweepInterval = 10 * time.Second
)

// decodedStates serves every host and connection of the process.
var decodedStates = stateCache{limit: maxCacheBytes}

// A stateCache keeps states decoded, since a query often asks the same few about an item in every row.
// A fingerprint only finds the candidate: a hit has compared every byte.
type stateCache struct {
	limit int64

	mu      sync.Mutex
	entries map[fingerprint]*cachedState
	bytes   int64
	sweeper *time.Timer // nil unless a sweep is due
}

// A fingerprint is a state's length and its last bytes, which hold its checksum.
type fingerprint struct {
	length int
	tail   [8]byte
}

func fingerprintOf(state string) fingerprint {
	f := fingerprint{length: len(state)}
	copy(f.tail[:], state[max(len(state)-len(f.tail), 0):])
	return f
}

type cachedState struct {
	state   string
	bytes   int64
	wasUsed bool // since the last sweep; the cache's lock guards it
	decoded *decodedState
}

// A decodedState is safe for concurrent use.
type decodedState struct {
	mu      sync.Mutex // a lookup may build an index
	summary summary
}

func (d *decodedState) bounds(item core.Item, env Env) (core.Bounds, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.summary.bounds(item, env)
}

// get returns a state decoded. It keeps no reference to the argument.
func (c *stateCache) get(state core.Item) (*decodedState, error) {
	if state.Kind() == core.KindNull {
		_, err := stateBytes("state", state)
		return nil, err
	}
	key := fingerprintOf(state.Text())
	if entry := c.use(key); entry != nil && entry.state == state.Text() {
		return entry.decoded, nil
	}
	s, err := decodeItem("state", state)
	if err != nil {
		return nil, err
	}
	const entryBytes = 1024
	entry := &cachedState{
		state: strings.Clone(state.Text()), bytes: entryBytes + int64(key.length) + memoryOf(s),
		wasUsed: true, decoded: &decodedState{summary: s},
	}
	c.put(key, entry)
	return entry.decoded, nil
}

func (c *stateCache) use(key fingerprint) *cachedState {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry := c.entries[key]
	if entry != nil {
		entry.wasUsed = true
	}
	return entry
}

// put makes room by dropping states in the map's random order. Dropping the oldest
// would miss every time when a few too many states come in turn.
func (c *stateCache) put(key fingerprint, entry *cachedState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.drop(key)
	for other := range c.entries {
		if c.bytes+entry.bytes <= c.limit {
			break
		}
		c.drop(other)
	}
	if c.entries == nil {
		c.entries = map[fingerprint]*cachedState{}
	}
	c.entries[key] = entry
	c.bytes += entry.bytes
	if c.sweeper == nil {
		c.sweeper = time.AfterFunc(sweepInterval, c.sweep)
	}
}

func (c *stateCache) drop(key fingerprint) {
	if entry := c.entries[key]; entry != nil {
		c.bytes -= entry.bytes
		delete(c.entries, key)
	}
}

func (c *stateCache) sweep() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for key, entry := range c.entries {
		if !entry.wasUsed {
			c.drop(key)
		}
		entry.wasUsed = false
	}
	c.sweeper = nil
	if len(c.entries) > 0 {
		c.sweeper = time.AfterFunc(sweepInterval, c.sweep)
	}
}

// memoryOf returns no less than a decoded summary holds.
func memoryOf(s summary) int64 {
	if cm, ok := s.(countMinSummary); ok {
		const cellBytes, shardBytes = 16, 64 << 10
		return int64(cm.Shards()) * (shardBytes + cellBytes*int64(cm.Config().Width)*int64(cm.Config().Depth))
	}
	return s.(interface{ MemoryBytes() int64 }).MemoryBytes()
}
