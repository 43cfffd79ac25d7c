package input

import (
	"errors"
	"strings"
)

// foreignStartBytes is enough of a file's start to hold every signature.
const foreignStartBytes = 2048

// foreignFormats are the signatures of files that would otherwise fail with a baffling message.
// Each has a byte that text does not have, or is too long to start a header by chance.
var foreignFormats = []struct {
	offset            int
	signature, advice string
}{
	{257, "ustar\x00", tarAdvice},
	{257, "ustar  \x00", tarAdvice},
	{0, zipSignature, "this is a zip archive or a spreadsheet; extract or export it as CSV"},
	{0, "PK\x05\x06", "this is a zip archive with no files in it"},
	{0, "7z\xbc\xaf\x27\x1c", "this is a 7-Zip archive; extract its files, and name those"},
	{0, "Rar!\x1a\x07", "this is a RAR archive; extract its files, and name those"},
	{0, "\xfd7zXZ\x00", "this is xz data; only gzip and zstd are unpacked, so pipe it through xz -dc"},
	{4, "1AY&SY", "this is bzip2 data; only gzip and zstd are unpacked, so pipe it through bzip2 -dc"},
	{0, "\x04\x22\x4d\x18", "this is LZ4 data; only gzip and zstd are unpacked, so pipe it through lz4 -dc"},
	{0, "\x1f\x9d", "this is data from compress; only gzip and zstd are unpacked, so pipe it through uncompress -c"},
	{0, "\x1f\x8b", "this is gzip data that was packed again; pipe it through gzip -dc or zstd -dc once"},
	{0, "\x28\xb5\x2f\xfd", "this is zstd data that was packed again; pipe it through gzip -dc or zstd -dc once"},
	{0, "\xd0\xcf\x11\xe0", "this is an Excel workbook or another Office file; export it as CSV"},
	{0, "%PDF-1.", pdfAdvice},
	{0, "%PDF-2.", pdfAdvice},
	{0, "PAR1\x15", "this is a Parquet file; " +
		"unpack it if it is in gzip or zstd, and give no --input other than parquet"},
	{0, "ARROW1\x00\x00", "this is an Arrow or Feather file; export it as CSV or JSON Lines"},
	{0, "Obj\x01", "this is an Avro file; export it as CSV or JSON Lines"},
	{0, "SQLite format 3\x00", "this is a SQLite database, not CSV; open it with freqsql query --db"},
	{8, "DUCK\x40\x00", "this is a DuckDB database; export a table as CSV"},
	{0, "PGDMP\x01", "this is a Postgres dump; restore it, and export a table as CSV"},
	{0, "LPKSHHRH", "this is a systemd journal; pipe it through journalctl -o json --file"},
	{0, "\xd4\xc3\xb2\xa1", captureAdvice},
	{8, "\x4d\x3c\x2b\x1a", captureAdvice},
}

const (
	zipSignature  = "PK\x03\x04"
	tarAdvice     = "this is a tar archive; extract its files and name those, or pipe one through tar -xOf ARCHIVE FILE"
	pdfAdvice     = "this is a PDF document; export its table as CSV"
	captureAdvice = "this is a packet capture; export its fields as CSV, as tshark -T fields does"
)

// refuseForeign returns an error that names the format of a file which is not text.
func refuseForeign(start string) error {
	// A spreadsheet is a zip archive, which names its first members near its start.
	isSpreadsheet := strings.Contains(start, "xl/workbook") || strings.Contains(start, "xl/worksheets/") ||
		strings.Contains(start, "opendocument.spreadsheet")
	if strings.HasPrefix(start, zipSignature) && isSpreadsheet {
		return errors.New("this is a spreadsheet in its own format; export the sheet as CSV")
	}
	// What follows the mark of an encrypted Parquet file, or of one with encrypted pages, is a length in four bytes.
	// If it has no pages, it is the start of a structure in Thrift.
	hasPlainFooter := strings.HasPrefix(start, "PAR1") && !strings.HasPrefix(start, "PAR1\x15")
	if (hasPlainFooter || strings.HasPrefix(start, "PARE")) &&
		strings.ContainsAny(start[:min(len(start), 8)], "\x00\x1c") {
		return errors.New("the Parquet file is encrypted; write it again without encryption")
	}
	for _, format := range foreignFormats {
		if len(start) > format.offset && strings.HasPrefix(start[format.offset:], format.signature) {
			return errors.New(format.advice)
		}
	}
	return nil
}
