package weblog

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzAccessLine holds that what a server has escaped is read back, and that a part of any line does
// not depend on which others are wanted.
func FuzzAccessLine(f *testing.F) {
	const lineStart = `192.0.2.1 - - [13/Jan/2024:14:05:00 -0700] `
	f.Add(`a "b" \`)
	f.Add(lineStart + `"GET /\x22 HTTP/1.1" 200 - "r" "café"`)
	f.Fuzz(func(t *testing.T, text string) {
		var whole, part accessEntry
		whole.split(text, columnsFrom(accessIP))
		for column := range accessLine {
			part.split(text, 1<<column)
			isUnread := whole.unread&(1<<column) != 0
			if (part.unread^whole.unread)&(1<<column) != 0 || !isUnread && part.parts[column] != whole.parts[column] {
				t.Fatalf("%s alone: got %+v, want %+v", accessNames[column], part, whole)
			}
		}
		if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
			return
		}
		apache := strings.NewReplacer(`"`, `\"`, `\`, `\\`, "\n", `\n`, "é", `\xc3\xa9`)
		nginx := strings.NewReplacer(`"`, `\x22`, `\`, `\x5C`, "\n", `\x0A`)
		for _, escaped := range []string{apache.Replace(text), nginx.Replace(text)} {
			whole.split(fmt.Sprintf(`%s"GET /%s HTTP/1.1" 200 5 "%[2]s" "%[2]s"`, lineStart, escaped),
				columnsFrom(accessIP))
			for column, want := range map[int]string{accessURL: "/" + text, accessReferrer: text, accessAgent: text} {
				if got := new(unescaper).unescape(whole.parts[column]); got != want || whole.unread != 0 {
					t.Fatalf("%s: got %q, want %q", accessNames[column], got, want)
				}
			}
		}
	})
}
