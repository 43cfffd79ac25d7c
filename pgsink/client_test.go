package pgsink_test

import (
	"reflect"
	"testing"

	"github.com/freqsql/freqsql/pgsink"
)

// A program may compare clients or use them as a map's keys, as it could in the first release.
func TestAClientIsComparable(t *testing.T) {
	if !reflect.TypeFor[pgsink.Client]().Comparable() {
		t.Error("a Client has a field that cannot be compared")
	}
}
