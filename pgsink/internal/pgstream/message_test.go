package pgstream

import (
	"reflect"
	"testing"
)

const header = "w" + "\x00\x00\x00\x00\x00\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\x00" +
	"\x00\x00\x00\x00\x00\x00\x00\x00"

var samples = map[string]Message{
	header + "U\x00\x00\x00\x07O\x00\x02t\x00\x00\x00\x02abnN\x00\x02ut\x00\x00\x00\x00": {
		Kind: Update, Relation: 7,
		Old: []Value{{Text: []byte("ab")}, {}}, New: []Value{{Unchanged: true}, {Text: []byte{}}},
	},
	header + "D\x00\x00\x00\x07K\x00\x01t\x00\x00\x00\x011": {
		Kind: Delete, Relation: 7, Old: []Value{{Text: []byte("1")}},
	},
	header + "R\x00\x00\x00\x07s\x00t\x00d\x00\x01\x01id\x00\x00\x00\x00\x17\xff\xff\xff\xff": {
		Kind: Describe, Relation: 7, Columns: []Column{{Name: "id", Type: 23, InIdentity: true}},
	},
	header + "T\x00\x00\x00\x02\x00\x00\x00\x00\x07\x00\x00\x00\x08": {
		Kind: Truncate, Truncated: []uint32{7, 8},
	},
	header + "C\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x02": {Kind: Commit, LSN: 2},
	"k\x00\x00\x00\x00\x00\x00\x00\x09" + "\x00\x00\x00\x00\x00\x00\x00\x00" + "\x01": {
		Kind: Keepalive, LSN: 9, WantsReply: true,
	},
}

func TestParsesWholeMessagesAndRefusesShortOnes(t *testing.T) {
	for data, want := range samples {
		var got Message
		if err := got.parse([]byte(data)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, %v; want %+v", data, got, err, want)
		}
		for n := range len(data) {
			if got.parse([]byte(data[:n])) == nil {
				t.Errorf("%q was accepted", data[:n])
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for data := range samples {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var m Message
		_ = m.parse(data)
		if parts := len(m.Old) + len(m.New) + len(m.Columns) + len(m.Truncated); parts > len(data) {
			t.Fatalf("%d parts from %d bytes", parts, len(data))
		}
	})
}
