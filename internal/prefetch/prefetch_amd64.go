//go:build !purego

package prefetch

import "unsafe"

//go:noescape
func boxedStrings(fresh, earlier *[Run]any)

//go:noescape
func elements(table unsafe.Pointer, size uintptr, indexes unsafe.Pointer, step uintptr, count int, mask uint32)

//go:noescape
func lines(from unsafe.Pointer, bytes uintptr)
