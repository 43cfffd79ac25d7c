package tabular

import (
	"fmt"
	"strings"
	"testing"
)

func BenchmarkCleanCSV(b *testing.B) {
	var synthetic strings.Builder
	synthetic.WriteString("time,day,host,url,bytes,price\n")
	for i := range 50_000 {
		fmt.Fprintf(&synthetic, "%d,2024-01-%02d 10:00:00,10.0.%d.%d,/images/%d.png,%d,%d.%02d\n",
			1_700_000_000+i, 1+i%28, i%200, i%251, i%997, i*7%50_000, i%90, i%100)
	}
	b.SetBytes(int64(synthetic.Len()))
	for b.Loop() {
		tables, err := Open(b.Context(), []string{"-"}, Options{}, strings.NewReader(synthetic.String()), &byteCounter{})
		if err != nil {
			b.Fatal(err)
		}
		for _, err := range tables[0].Rows(b.Context(), &byteCounter{}) {
			if err != nil {
				b.Fatal(err)
			}
		}
		tables.Close()
	}
}
