package spill

import (
	"io"
	"path/filepath"
	"strings"
	"testing"
)

func TestEverySpanReadsBack(t *testing.T) {
	const text = "0123456789abcdef"
	for limit := range len(text) + 1 {
		b := New(limit)
		for _, piece := range []string{text[:3], text[3:9], text[9:10], text[10:]} {
			if _, err := io.WriteString(b, piece); err != nil {
				t.Fatal(err)
			}
		}
		for from := range len(text) {
			got, err := io.ReadAll(io.NewSectionReader(b, int64(from), 100))
			if err != nil || string(got) != text[from:] {
				t.Errorf("limit %d, from %d: got %q, %v", limit, from, got, err)
			}
		}
		b.Close()
	}
}

func TestOnlyBytesPastTheLimitNeedAFolder(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	b := New(4)
	defer b.Close()
	if _, err := io.WriteString(b, "1234"); err != nil {
		t.Errorf("within the limit: %v", err)
	}
	if _, err := io.WriteString(b, "5"); err == nil || !strings.Contains(err.Error(), "set TMPDIR") {
		t.Errorf("past the limit: got %v", err)
	}
}
