package gms

import (
	"testing"

	"github.com/freqsql/freqsql/core"
)

// Stored states hold these keys, so a change here or in the engine's weights would split their items.
func TestKeysNeverChange(t *testing.T) {
	for name, want := range map[string]string{
		"utf8mb4_0900_ai_ci": "ab 1\x9e\xba\xc0\xb1\xca\x94\x8b",
		"utf8mb4_general_ci": "ab 1\x82\x90\xc0\x61\xab\xc0\xf3\xa9",
	} {
		if key, ok := foldByName(name, core.Text("Áb 1Я日😀")); !ok || key.Text() != want {
			t.Errorf("%s gave %+q; want %+q", name, key.Text(), want)
		}
	}
	if _, ok := foldByName("no_such_collation", core.Text("a")); ok {
		t.Error("an unknown collation folded")
	}
}
