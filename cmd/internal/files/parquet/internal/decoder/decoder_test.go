package decoder

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// readRows spells up to limit rows, with a space after each value.
func readRows(content []byte, limit int) ([]string, error) {
	file, err := Open(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, err
	}
	positions := make([]int, len(file.Fields))
	for i := range positions {
		positions[i] = i
	}
	reader := file.Read(positions, func(group int) bool {
		for _, position := range positions {
			file.Bounds(group, position) // which must bear any damage too
		}
		return true
	})
	defer func() { _ = reader.Close() }()
	var rows []string
	for len(rows) < limit {
		b, err := reader.Next()
		if errors.Is(err, io.EOF) && int64(len(rows)) != file.Rows {
			return nil, fmt.Errorf("only %d of %d rows: %w", len(rows), file.Rows, err)
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		for row := range b.Rows {
			var line []byte
			for _, c := range b.Columns {
				switch word := c.Words[row]; {
				case c.Present[row] == 0:
					line = append(line, "null "...)
				case c.Kind == Integer:
					line = fmt.Appendf(line, "%d ", int64(word))
				case c.Kind == Real:
					line = fmt.Appendf(line, "%v ", math.Float64frombits(word))
				case c.Entries > 0:
					line = fmt.Appendf(line, "%s ", bytesAt(c.SharedText, word))
				default:
					line = fmt.Appendf(line, "%s ", bytesAt(c.Text, word))
				}
			}
			rows = append(rows, string(line))
		}
	}
	return rows, nil
}

// A record has the types and encodings that neither DuckDB nor ClickHouse writes.
type record struct {
	Wide   int64            `parquet:"wide,delta"`
	Narrow int32            `parquet:"narrow,delta"`
	Word   string           `parquet:"word,optional,delta"`
	Split  float64          `parquet:"split,split"`
	Time   deprecated.Int96 `parquet:"time"`
	Bare   []int32          `parquet:"bare"`
}

func writeRecords(t testing.TB, count int, options ...library.WriterOption) (content []byte, want []string) {
	random := rand.New(rand.NewPCG(1, 2))
	records := make([]record, count)
	for i := range records {
		r := record{
			Wide: int64(random.Uint64()) >> random.IntN(64), Narrow: int32(random.Uint32()),
			Split: random.NormFloat64(),
		}
		r.Time = deprecated.Int96{1_500_000_000, 0, 2_460_323}
		word := "null"
		if random.IntN(3) > 0 {
			word = fmt.Sprint("/path/", random.IntN(1000))
			r.Word = word
		}
		for range random.IntN(4) {
			r.Bare = append(r.Bare, random.Int32())
		}
		records[i] = r
		want = append(want, fmt.Sprintf("%d %d %s %v 2024-01-13 00:00:01.5 %s ",
			r.Wide, r.Narrow, word, r.Split, strings.ReplaceAll(fmt.Sprint(r.Bare), " ", ",")))
	}
	var out bytes.Buffer
	if err := library.Write(&out, records, options...); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), want
}

func TestPageVersionsAndEncodings(t *testing.T) {
	for _, version := range []int{1, 2} {
		content, want := writeRecords(t, 10_000, library.DataPageVersion(version), library.PageBufferSize(2000),
			library.MaxRowsPerRowGroup(1500), library.Compression(&library.Snappy))
		got, err := readRows(content, math.MaxInt)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("version %d: got %d rows %.2q, %v; want %d",
				version, len(got), got[:min(len(got), 2)], err, len(want))
		}
	}
}

func samples(t testing.TB) [][]byte {
	paths, err := filepath.Glob("../../testdata/*.parquet")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no samples: %v", err)
	}
	written, _ := writeRecords(t, 20)
	all := [][]byte{written}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, content)
	}
	return all
}

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// checkSurvives fails if reading panics, also where the panic is recovered, or allocates beyond the limits,
// or gives an error that callers would take for the end of the rows.
func checkSurvives(t *testing.T, content []byte) {
	before := allocatedBytes()
	_, err := readRows(content, 5000)
	if errors.Is(err, io.EOF) || err != nil && strings.Contains(err.Error(), "runtime error") {
		t.Errorf("%v in %.200q", err, content)
	}
	if allocated := allocatedBytes() - before; allocated > 2*maxPageBytes {
		t.Errorf("%d bytes allocated for %q", allocated, content)
	}
}

func TestDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, sample := range samples(t) {
		for range 40 {
			content := slices.Clone(sample)
			damage := [][]byte{{byte(random.Uint32())}, {0}, {0xfe, 0xff, 0xff, 0xff, 0x07}}
			copy(content[random.IntN(len(content)):], damage[random.IntN(len(damage))])
			checkSurvives(t, content)
		}
	}
}

// The decoders of the footer, of a page's header and of a packed page all meet io.EOF in these.
func TestDataThatEndsEarlyIsNotTheEndOfTheRows(t *testing.T) {
	whole, _ := writeRecords(t, 20)
	file, err := Open(bytes.NewReader(whole), int64(len(whole)))
	if err != nil {
		t.Fatal(err)
	}
	file.groups[0].Chunks[5].Pages.Entries++
	file.groups[0].Rows++
	reader := file.Read([]int{5}, func(int) bool { return true })
	defer func() { _ = reader.Close() }()
	_, headerErr := reader.Next()
	_, footerErr := readRows([]byte(magic+"\x00\x00\x00\x00"+magic), 1)
	pageErr := unpack(format.Gzip, make([]byte, 1), nil)
	for _, err := range []error{footerErr, headerErr, pageErr} {
		if err == nil || errors.Is(err, io.EOF) || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("got %v; want damage that is not io.EOF", err)
		}
	}
}

func TestOversized(t *testing.T) {
	withFooter := func(footer string) []byte {
		return append(binary.LittleEndian.AppendUint32([]byte(magic+footer), uint32(len(footer))), magic...)
	}
	largePage, _ := writeRecords(t, 100)
	copy(largePage[len(magic):], "\x15\x00\x15\xfe\xff\xff\xff\x07\x15\x02\x00") // a header that promises 2 GiB
	for want, content := range map[string][]byte{
		"a list of 2147483647 items": withFooter("\x29\xfc\xff\xff\xff\xff\x07"),
		"Parquet does not use":       withFooter(strings.Repeat("\xfc", 1<<20)),
		"more than 256 MiB":          largePage,
	} {
		if _, err := readRows(content, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.300v; want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, sample := range samples(f) {
		f.Add(sample)
	}
	f.Fuzz(checkSurvives)
}

func TestFootersOfCarelessWriters(t *testing.T) {
	type row struct {
		Word string `parquet:"word,dict"`
	}
	var out bytes.Buffer
	if err := library.Write(&out, []row{{"a"}, {"b"}}); err != nil {
		t.Fatal(err)
	}
	file, err := library.OpenFile(bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err != nil {
		t.Fatal(err)
	}
	footer := file.Metadata()
	chunk := &footer.RowGroups[0].Columns[0].MetaData
	headerBytes, err := decodeThrift(out.Bytes()[chunk.DictionaryPageOffset:], new(format.PageHeader))
	if err != nil {
		t.Fatal(err)
	}
	footer.NumRows = 0
	chunk.TotalCompressedSize -= int64(headerBytes)
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), footer)
	if err != nil {
		t.Fatal(err)
	}
	content := binary.LittleEndian.AppendUint32(append(out.Bytes(), encoded...), uint32(len(encoded)))
	if got, err := readRows(append(content, magic...), 10); err != nil || !slices.Equal(got, []string{"a ", "b "}) {
		t.Errorf("got %q, %v", got, err)
	}
}
