//go:build purego || !amd64

package textcache

func matchSpansVector(*Cache, []uint64, []byte, Result) (isDone bool) { return false }

func matchStringsVector(*Cache, []string, Result) (isDone bool) { return false }
