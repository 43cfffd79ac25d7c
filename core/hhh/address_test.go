package hhh

import (
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
)

func checkDotted(t *testing.T, text string) {
	want, err := netip.ParseAddr(text)
	columns := []*core.Column{
		core.ColumnOf(core.Text(text)),
		core.ColumnOf(core.Text(text), core.Text("1.2.3.4.5.6.7.8.9.0.1")),
	}
	for _, c := range columns {
		got, ok := quickIPv4(c, 0)
		if ok != (err == nil && want.Is4()) || ok && got != binary.BigEndian.Uint32(want.AsSlice()) {
			t.Fatalf("%q: got %x, %v; netip gives %v, %v", text, got, ok, want, err)
		}
	}
}

func TestDottedTextReadsAsNetipReadsIt(t *testing.T) {
	t.Parallel()
	fields := []string{
		"0", "7", "10", "99", "100", "255", "1", "25", "199", "", "00", "01", "012", "256", "999", "1000", "0001",
		"1a", ":", "/", "\xff", " 1", "\x00",
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		parts := make([]string, 4+r.IntN(9)/8-r.IntN(9)/8)
		for i := range parts {
			parts[i] = fields[r.IntN(1+r.IntN(len(fields)))]
		}
		checkDotted(t, strings.Join(parts, "."))
	}
}

func FuzzDotted(f *testing.F) {
	f.Add("10.200.3.40")
	f.Fuzz(checkDotted)
}

func TestEveryFormOfAnAddress(t *testing.T) {
	t.Parallel()
	v6 := netip.MustParseAddr("2001:db8::1")
	for it, want := range map[core.Item]string{
		core.Int(167838211):                                         "10.1.2.3",
		core.Real(167838211):                                        "10.1.2.3",
		core.Text("167838211"):                                      "10.1.2.3",
		core.Int(0xffff_0a010203):                                   "10.1.2.3",
		core.Blob([]byte{10, 1, 2, 3}):                              "10.1.2.3",
		core.Text("::ffff:10.1.2.3"):                                "10.1.2.3",
		core.Text(" 10.1.2.3/32"):                                   "10.1.2.3",
		core.Blob(netip.MustParseAddr("::ffff:10.1.2.3").AsSlice()): "10.1.2.3",
		core.Blob(v6.AsSlice()):                                     "2001:db8::1",
		core.Text("2001:DB8:0::1%eth0"):                             "2001:db8::1",
		core.Text("42540766411282592856903984951653826561"):         "2001:db8::1",
		core.Text("192.0.2.1:5123"):                                 "192.0.2.1",
		core.Text("[2001:db8::1]:443"):                              "2001:db8::1",
		core.Text("[2001:db8::1]"):                                  "2001:db8::1",
		core.Text("[::ffff:10.1.2.3]:0"):                            "10.1.2.3",
		core.Text("[fe80::1%eth0]:22"):                              "fe80::1",
		core.Text("2001:db8::1:443"):                                "2001:db8::1:443",
		core.Text("192.0.2.1:"):                                     "",
		core.Text("192.0.2.1:65536"):                                "",
		core.Text("192.0.2.1:http"):                                 "",
		core.Text("192.0.2.1:80/32"):                                "",
		core.Text("[::1]:"):                                         "",
		core.Text("[::1"):                                           "",
		core.Text("::1]:80"):                                        "",
		core.Text("a.example:80"):                                   "",
		core.Text(":80"):                                            "",
		core.Int(-1):                                                "",
		core.Int(1 << 32):                                           "",
		core.Real(0.5):                                              "",
		core.Text("10.0.0.0/8"):                                     "",
		core.Text("17"):                                             "",
		core.Blob([]byte{1}):                                        "",
		core.Text(strings.Repeat("9", 39)):                          "",
	} {
		if got, ok := parseAddress(it); ok != (want != "") || ok && got.String() != want {
			t.Errorf("%s: got %v, %v; want %q", it.Quoted(), got, ok, want)
		}
	}
}
