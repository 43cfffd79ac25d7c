package store

import (
	"strings"
	"testing"
)

func TestMinorReleasesBeforeMay2025AreWarnedOf(t *testing.T) {
	for version, want := range map[int]string{
		14_00_17: "14.18", 15_00_12: "15.13", 16_00_01: "16.9", 17_00_04: "17.5",
		14_00_18: "", 16_00_09: "", 18_00_00: "",
	} {
		got := minorReleaseWarning(version)
		if (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%d gives %q; want %q", version, got, want)
		}
	}
}
