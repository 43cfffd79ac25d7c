// Package textfunc gives SQLite regexp_extract, regexp_replace, split_part, ip_in and REGEXP.
// They are not in the catalog, where they would hide a host's own functions of those names.
package textfunc

// #cgo CFLAGS: -O2
// #include "textfunc.h"
import "C"

import (
	"fmt"
	"unsafe"

	_ "github.com/mattn/go-sqlite3" // links the SQLite that textfunc.c calls

	_ "github.com/freqsql/freqsql/internal/sqliteapi" // the C headers
)

// Register gives the functions to every SQLite connection that the process opens from now on.
func Register() error {
	if code := C.textfunc_register(); code != 0 {
		return fmt.Errorf("cannot register the text functions with SQLite: error %d", int(code))
	}
	return nil
}

// Usage returns how a function is called, or "" if it is not one of these.
func Usage(name string) string {
	switch name {
	case "regexp":
		return "text REGEXP pattern"
	case "regexp_extract":
		return "regexp_extract(text, pattern [, group])"
	case "regexp_replace":
		return "regexp_replace(text, pattern, replacement)"
	case "ip_in":
		return "ip_in(address, prefix)"
	case "split_part":
		return "split_part(text, separator, n)"
	}
	return ""
}

// A Finder gives the bounds of one part of a text.
type Finder func(text string) (start, end int)

// view does not copy, so the string must not outlive the call.
func view(text C.tf_text) string {
	return unsafe.String((*byte)(unsafe.Pointer(text.bytes)), int(text.length))
}

//export textfuncCall
func textfuncCall(function C.int, first *C.tf_text) C.tf_span {
	args := unsafe.Slice(first, 3)
	switch function {
	case C.TF_REGEXP: // SQLite passes the pattern first
		matches, err := Matcher(view(args[0]))
		if err != nil {
			return failure("REGEXP", err)
		}
		if matches(view(args[1])) {
			return C.tf_span{}
		}
		return C.tf_span{start: -1}
	case C.TF_IP_IN:
		isIn, err := isInPrefix(view(args[0]), view(args[1]))
		if err != nil {
			return failure("ip_in", err)
		}
		if isIn {
			return C.tf_span{}
		}
		return C.tf_span{start: -1}
	case C.TF_REGEXP_REPLACE:
		text, err := replaceAll(view(args[0]), view(args[1]), view(args[2]))
		if err != nil {
			return failure("regexp_replace", err)
		}
		return C.tf_span{text: C.CString(text), end: C.int(len(text))}
	case C.TF_REGEXP_EXTRACT:
		return findPart("regexp_extract", Extractor, args)
	}
	return findPart("split_part", Splitter, args)
}

func findPart(name string, prepare func(string, string) (Finder, error), args []C.tf_text) C.tf_span {
	find, err := prepare(view(args[1]), view(args[2]))
	if err != nil {
		return failure(name, err)
	}
	start, end := find(view(args[0]))
	return C.tf_span{start: C.int(start), end: C.int(end)}
}

func failure(name string, err error) C.tf_span {
	return C.tf_span{error: C.CString(name + ": " + err.Error())}
}
