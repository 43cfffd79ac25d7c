package pgvalue_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

func TestUnixMicroEqualsTheServersEpoch(t *testing.T) {
	db := cluster.Database(t)
	db.Exec("SET TimeZone = UTC")
	for _, kind := range []string{"timestamptz", "timestamp", "date"} {
		for _, value := range []string{
			"2024-02-29 23:59:59.999999", "1969-12-31 23:59:59.05", "1970-01-01",
			"0001-12-31 01:02:03 BC", "4713-01-01 BC", "12345-06-07 08:09:10.1",
		} {
			text, want, _ := strings.Cut(db.Text(fmt.Sprintf(`SELECT v, (extract(epoch FROM v) * 1000000)::int8
				FROM CAST('%s' AS %s) v`, value, kind)), "|")
			if got, err := pgvalue.UnixMicro([]byte(text)); err != nil || fmt.Sprint(got) != want {
				t.Errorf("%s gives %d, %v; want %s", text, got, err, want)
			}
		}
	}
	if got, err := pgvalue.UnixMicro([]byte("5874897-12-31")); err != nil || got < 1<<62 {
		t.Errorf("the last date gives %d, %v", got, err)
	}
	for _, text := range []string{
		"infinity", "-infinity", "", "2024-03", "2024-03-01 10:00", "2024-03-01 10:00:00+01",
	} {
		if got, err := pgvalue.UnixMicro([]byte(text)); err == nil {
			t.Errorf("%q gives %d; want an error", text, got)
		}
	}
}
