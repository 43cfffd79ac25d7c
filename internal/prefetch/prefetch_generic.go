//go:build !amd64 || purego

package prefetch

import "unsafe"

func boxedStrings(_, _ *[Run]any) {}

func elements(unsafe.Pointer, uintptr, unsafe.Pointer, uintptr, int, uint32) {}

func lines(unsafe.Pointer, uintptr) {}
