//go:build prism

package beam

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"net"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/mtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/teststream"
)

func init() {
	beam.RegisterType(reflect.TypeFor[request]())
	register.DoFn2x0[int64, func(beam.EventTime, request)](&source{})
	register.DoFn3x0[beam.Window, string, beam.T](&sink{})
	register.Emitter2[beam.EventTime, request]()
	register.Function1x2(bySite)
	register.Function1x2(underNoKey)
}

func TestMain(m *testing.M) {
	interfaces, err := net.Interfaces()
	if err != nil {
		log.Fatal(err)
	}
	for _, i := range interfaces {
		if i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 {
			log.Fatalf("Prism would listen on %s; run these tests with make test-beam", i.Name)
		}
	}
	beam.Init()
	m.Run()
}

const (
	parts       = 4
	rowsPerPart = 3000
	firstSecond = 1_709_251_200
)

type request struct {
	Site, URL, IP, Host string
	Bytes               int64
	Share               float64
	Referrer            *string
	At                  time.Time `beam:"time"`
}

// requests returns one minute of a synthetic log.
func requests(part int64) []request {
	random := rand.New(rand.NewPCG(8, uint64(part)))
	zipf := rand.NewZipf(random, 1.2, 1, 5000)
	rows := make([]request, rowsPerPart)
	for i := range rows {
		n := zipf.Uint64()
		rows[i] = request{
			Site: fmt.Sprint("site", random.IntN(3)), URL: fmt.Sprintf("/%d/%d", n%5, n),
			IP: fmt.Sprintf("10.%d.%d.%d", n%3, n%11, n%251), Host: fmt.Sprintf("h%d.org", n%4),
			Bytes: 1 + random.Int64N(9), Share: float64(1+random.IntN(8)) / 4,
			At: time.Unix(firstSecond+60*part+random.Int64N(60), 0),
		}
		if i%2 == 0 {
			rows[i].Referrer = &rows[i].URL
		}
	}
	return rows
}

// Prism runs the workers in this process, so the source and the sink report through variables.
var (
	bundles atomic.Int64
	outputs sync.Map // from place to result
)

type place struct {
	name, key string
	minute    int64 // -1 in the global window
}

type source struct{}

func (*source) ProcessElement(part int64, emit func(beam.EventTime, request)) {
	for _, row := range requests(part) {
		emit(mtime.FromTime(row.At), row)
	}
}

func (*source) FinishBundle(func(beam.EventTime, request)) { bundles.Add(1) }

// streamRequests gives each part a bundle of its own.
func streamRequests(t *testing.T, s beam.Scope) beam.PCollection {
	stream := teststream.NewConfig()
	for part := range int64(parts) {
		start := (firstSecond + 60*part) * 1000
		must(t, stream.AddElements(start, part))
		must(t, stream.AdvanceWatermark(start+60_000))
	}
	must(t, stream.AdvanceWatermarkToInfinity())
	return beam.ParDo(s, &source{}, teststream.Create(s, stream))
}

type sink struct{ Name string }

func (s *sink) ProcessElement(w beam.Window, key string, result beam.T) {
	at := place{s.Name, key, (w.MaxTimestamp().Milliseconds()/1000 - firstSecond) / 60}
	if at.minute >= parts {
		at.minute = -1
	}
	if _, twice := outputs.LoadOrStore(at, result); twice {
		panic(fmt.Sprint("a second result for ", at))
	}
}

func bySite(r request) (string, request)        { return r.Site, r }
func underNoKey(result beam.T) (string, beam.T) { return "", result }

func collect(s beam.Scope, name string, results beam.PCollection) {
	if len(results.Type().Components()) != 2 {
		results = beam.ParDo(s, underNoKey, results)
	}
	beam.ParDo0(s, &sink{name}, results)
}

func collected(t *testing.T, at place) any {
	t.Helper()
	result, ok := outputs.Load(at)
	if !ok {
		t.Fatalf("no result for %v", at)
	}
	return result
}

func run(p *beam.Pipeline) error {
	outputs.Clear()
	bundles.Store(0)
	_, err := prism.Execute(context.Background(), p)
	return err
}
