package hugepages

import (
	"math"
	"runtime"
	"syscall"
)

// heapBytes is what most statements stay under.
const heapBytes = 192 << 20

// Request has the heap's next growth come in huge pages, where Linux gives those only when asked.
//
// Go has no setting for that. So this takes a part of the heap without touching it, gives Linux the advice,
// and lets go of it. Go uses that part before it asks for more.
func Request() {
	if isLimited(syscall.RLIMIT_AS) || isLimited(syscall.RLIMIT_DATA) { // which count memory that is never touched
		return
	}
	part := make([]byte, heapBytes)
	_ = syscall.Madvise(part, syscall.MADV_HUGEPAGE) // without them a statement is only slower
	runtime.GC()
}

func isLimited(resource int) bool {
	var limit syscall.Rlimit
	err := syscall.Getrlimit(resource, &limit)
	return err != nil || limit.Cur != math.MaxUint64
}
