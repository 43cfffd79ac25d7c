package textcache_test

import (
	"os"
	"strings"
	"syscall"
	"testing"
	"unsafe"
)

func TestMatchStringsReadsNoOtherPage(t *testing.T) {
	size := os.Getpagesize()
	pages, err := syscall.Mmap(-1, 0, 3*size, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(pages) })
	readable := pages[size : 2*size]
	if err := syscall.Mprotect(readable, syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	for i := range readable {
		readable[i] = byte(i % 7)
	}
	page := unsafe.String(&readable[0], size)
	for _, width := range []int{32, 64, 128} {
		for length := range width + 3 {
			texts := []string{page[:length], unsafe.String(&pages[2*size+100], 0)}
			for gap := range width + 2 {
				texts = append(texts, page[size-gap-length:size-gap])
			}
			checkMatches(t, width, strings.Clone(page[size-length:]), texts, len(texts))
		}
	}
}
