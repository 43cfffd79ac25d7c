//go:build purego || !amd64

package textcache

func matchSpansVector(*Cache, []uint64, []byte, []uint32, []uint8) (isDone bool) { return false }

func matchStringsVector(*Cache, []string, []uint32, []uint8) (isDone bool) { return false }
