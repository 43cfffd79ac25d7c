//go:build !linux

package hugepages

// Request does nothing here.
func Request() {}
