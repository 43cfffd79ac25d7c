package sqlitebridge

// #include "bridge.h"
import "C"

import (
	"math"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// values borrows the arguments' bytes. It is small enough to be inlined, which keeps its array on the stack.
func values(args []C.fq_value) []sqlitehost.Value {
	var all [C.FQ_MAX_ARGS]sqlitehost.Value
	return fillValues(all[:len(args)], args)
}

func fillValues(to []sqlitehost.Value, from []C.fq_value) []sqlitehost.Value {
	for i := range from {
		v := &from[i]
		to[i].Kind = core.Kind(v.kind)
		if v.kind == C.FQ_TEXT || v.kind == C.FQ_BLOB {
			to[i].Bytes = view[byte](unsafe.Pointer(v.bytes), int(v.word))
		} else {
			to[i].Word = uint64(v.word)
		}
	}
	return to
}

func view[T any](first unsafe.Pointer, n int) []T {
	if first == nil {
		return nil
	}
	return unsafe.Slice((*T)(first), n)
}

// viewColumn is good until C adds another row.
func viewColumn(c *C.fq_column, rows C.int) core.Column {
	return core.Column{
		Kinds: view[core.Kind](unsafe.Pointer(c.kinds), int(rows)),
		Words: view[uint64](unsafe.Pointer(c.words), int(rows)),
		Bytes: view[byte](unsafe.Pointer(c.bytes), int(c.used)),
	}
}

func cString(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s))) }

// give may call back into Go, since SQLite frees the result that the new one replaces.
func give(ctx *C.sqlite3_context, result core.Item, isJSON C.int) {
	if sqlitehost.IsWorthLending(result) {
		lend(ctx, result.Text())
		return
	}
	kind, word := kindAndWord(result)
	C.fq_give(ctx, kind, word, cString(result.Text()), isJSON)
}

// kindAndWord returns the first two fields of an item's fq_value.
func kindAndWord(item core.Item) (C.int, C.uint64_t) {
	kind, word := sqlitehost.ResultKind(item), uint64(len(item.Text()))
	switch kind {
	case core.KindInt:
		word = uint64(item.Int())
	case core.KindReal:
		word = math.Float64bits(item.Real())
	}
	return C.int(kind), C.uint64_t(word)
}

func fail(ctx *C.sqlite3_context, err error) {
	message := err.Error()
	C.fq_fail(ctx, cString(message), C.int(len(message)))
}

func respond(ctx *C.sqlite3_context, s *C.fq_signature, result core.Item, err error) {
	if err != nil {
		fail(ctx, err)
	} else {
		give(ctx, result, s.gives_json)
	}
}
