package modernc_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/sqlite/internal/drivertest"
	"github.com/freqsql/freqsql/sqlite/modernc"
)

func TestDriver(t *testing.T) {
	drivertest.Run(t, drivertest.Driver{Name: "sqlite", Register: modernc.Register, Root: "../.."})
}

func TestLinksNoOtherDriverAndNoC(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "-f",
		"{{if not .Standard}}{{.ImportPath}}{{if .CgoFiles}} (cgo){{end}}{{end}}", ".")
	list.Env = append(os.Environ(), "CGO_ENABLED=1") // or the list would leave C out
	output, err := list.Output()
	if err != nil || !strings.Contains(string(output), "modernc.org/sqlite\n") {
		t.Fatalf("go list gave %v\n%s", err, output)
	}
	for line := range strings.Lines(string(output)) {
		for _, unwanted := range []string{"/go-sqlite3", "go-mysql-server", "go-sql-driver", "jackc", "(cgo)"} {
			if strings.Contains(line, unwanted) {
				t.Errorf("the package links %s", line)
			}
		}
	}
}
