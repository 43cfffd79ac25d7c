package executor

import "runtime/debug"

// Go lets its heap grow to twice what is in use. Groups hold few pointers, so
// once they are large, collecting more often saves much memory for little time.
const (
	largeGroupBytes = 48 << 20
	frugalPercent   = 15
)

// A frugalCollector has the garbage collected more often from when the groups are large until it is stopped.
type frugalCollector struct {
	isStarted     bool
	percentBefore int
}

func (c *frugalCollector) follow(groupBytes int) {
	if !c.isStarted && groupBytes > largeGroupBytes {
		c.isStarted = true
		c.percentBefore = debug.SetGCPercent(frugalPercent)
	}
}

func (c *frugalCollector) stop() {
	if c.isStarted {
		debug.SetGCPercent(c.percentBefore)
	}
}
