//go:build release

package release

import (
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const bom = "\ufeff"

// csvOf returns a file with the columns id, k, v and pad, where v is one of the values.
func csvOf(values ...string) file { return separatedBy(",", values...) }

func separatedBy(separator string, values ...string) file {
	f := file{name: "t.csv", head: strings.Join([]string{"id", "k", "v", "pad\n"}, separator)}
	for _, v := range values {
		f.rows = append(f.rows, strings.Join([]string{"<id>", "<key>", v, "<text>\n"}, separator))
	}
	return f
}

// jsonOf is csvOf for JSON Lines.
func jsonOf(values ...string) file {
	f := file{name: "t.jsonl"}
	for _, v := range values {
		f.rows = append(f.rows, `{"id":<id>,"k":"<key>","v":`+v+`,"pad":"<text>"}`+"\n")
	}
	return f
}

func csvRow(v string) string  { return "0,key0," + v + ",x\n" }
func jsonRow(v string) string { return `{"id":0,"k":"key0","v":` + v + `,"pad":"x"}` + "\n" }

func fileOf(name, head string, rows ...string) file {
	return file{name: name, head: head, rows: rows}
}

func one(f file) []file { return []file{f} }

var (
	plainCSV  = csvOf("<int>")
	plainJSON = jsonOf("<int>")

	// Nine line ends in ten are inside quotes, and the lines after them look like rows.
	multiline = csvOf("\"<key>\n" + strings.Repeat("<int>,<key>,<int>,x\n", 8) + "1,k,2\"").sized(5 * blockSize)
	longField = `"` + strings.Repeat("1,key1,\"\"2\"\",x\n", blockSize/6) + `"`

	accented   = csvOf("<café|naïve|日本語|😀|Ωμέγα><int>", "\"é\n😀<key>\"")
	decomposed = csvOf("<café|tea>").ending(csvRow("cafe\u0301"))
	spaced     = csvOf("<key>").with(map[int]string{70: csvRow(" key1 ")})
	withTotal  = fileOf("t.csv", "k,id,v\n", "<text>,<id>,<int>\n").ending("Total,5,123456\n")
	allText    = fileOf("t.csv", "k,v\n", "<key>,<text>\n")
	logLines   = fileOf("t.log", "", "<ip> - \"GET <url>\" <int>,<text>\n", "<int>\n",
		"\"<key>\n", "\n", " <key>\t\r\n")
)

var csvInputs = []input{
	{name: "plain", files: one(plainCSV)},
	{name: "CRLF", files: one(plainCSV.encoded(withLineEnd("\r\n")))},
	{name: "CR", files: one(plainCSV.encoded(withLineEnd("\r")))},
	{name: "mixed line ends", files: one(fileOf("t.csv", "k,v\n", "<text>,<int><\n|\r\n>"))},
	{name: "no last line end", files: one(plainCSV.ending(`0,key0,1,"x"`))},
	{name: "header only", files: one(fileOf("t.csv", "k,v\n"))},
	{name: "quoted LF", files: one(multiline)},
	{name: "quoted CRLF", files: one(multiline.encoded(withLineEnd("\r\n")))},
	{name: "quoted CR", files: one(multiline.sized(0).encoded(withLineEnd("\r")))},
	{name: "quoted lines with quotes", files: one(csvOf("\"\n1,k,\"\"a\"\",x\n\"\"\n\n\"\",\"\"\n<text>\n\""))},
	{name: "quoted line break late", files: one(csvOf("<key>").with(map[int]string{80: csvRow("\"a\n1,k,b,x\nc\"")}))},
	{name: "field of over two blocks", files: one(csvOf("<key>").with(map[int]string{50: csvRow(longField)}))},
	{name: "first field of over two blocks", files: one(csvOf("<key>").with(map[int]string{0: csvRow(longField)}))},
	{name: "line of over two blocks",
		files: one(csvOf("<key>").with(map[int]string{50: csvRow(strings.Repeat("ab", blockSize+99))}))},
	{name: "all quoted", files: one(fileOf("t.csv", "\"k\",\"v\"\n", "\"<text>\",\"<1|22|-3|>\"\n"))},
	{name: "doubled quotes", files: one(csvOf(`"a ""<key>"", b"`, `""""`, `""`, `"<text>"""`, `""",""<key>"`))},
	{name: "stray quotes", files: one(csvOf(`<int>" disk`, `a"b"c`, `a""b`, `<key>"`, "<key>"))},
	{name: "stray quotes and quoted LF", files: one(csvOf(`<int>" disk`, "\"a\n1,k,5\"\" disk,x\nb\""))},
	{name: "one stray quote", files: one(multiline.sized(0).with(map[int]string{30: csvRow(`5" disk`)}))},
	{name: "spaces around quotes", files: one(csvOf(`"<key>"`, ` "<key>"`, `"a,b" `, "<key>"))},
	{name: "padded separators", files: one(separatedBy(", ", "<int>", "", "  <int>"))},
	{name: "padded separators and quoted LF", files: one(separatedBy(", ", "\"a, b\n1, k, c, x\nd\"", "<key>"))},
	{name: "BOM at seams",
		files: one(fileOf("t.csv", bom+"v,k\n", bom+"<key>,<text>\n", bom+"\"<key>\",<text>\n", "<key>,<text>\n"))},
	{name: "BOM before every number", files: one(fileOf("t.csv", bom+"v,k\n", bom+"<int>,<text>\n"))},
	{name: "blank rows",
		files: one(fileOf("t.csv", "k,v\na,1\nb,2\n", "<text>,<int>\n<|\n|\r\n|,\n|\"\",\"\"\n|,,,\n>"))},
	{name: "block of blank rows", files: one(plainCSV.with(map[int]string{30: strings.Repeat("\n", 2*blockSize)}))},
	{name: "extra empty fields", files: one(fileOf("t.csv", "k,v\n", "<text>,<int><|||,|,,|,\"\">\n"))},
	{name: "one column", files: one(fileOf("t.csv", "v\na\n", "<text>\n", "<text>\n<\n|\"\"\n|\"a,\nb\"\n>"))},
	{name: "one column of numbers", files: one(fileOf("t.csv", "v\n", "<wide>\n"))},
	{name: "tabs", files: one(separatedBy("\t", "a,<key>", "\"a\tb\nc\"", "").named("t.tsv"))},
	{name: "semicolons", files: one(separatedBy(";", "<int>,5", "1.234,25", ""))},
	{name: "bars", files: one(separatedBy("|", "<int>"))},
	{name: "sep line", files: one(fileOf("t.csv", "sep=;\nk;v\n", "<text>;<int>\n"))},
	{name: "title", files: one(fileOf("t.csv", "Report\n\nk,v\n", "<text>,<int>\n")), note: "title"},
	{name: "UTF-16LE", files: one(accented.encoded(inEncoding(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))))},
	{name: "UTF-16BE", files: one(accented.encoded(inEncoding(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))))},
	{name: "code page", files: one(csvOf("<café|€|ß><key>").encoded(inEncoding(charmap.Windows1252))),
		flags: "--encoding windows-1252"},
	{name: "non-ASCII", files: one(accented)},
	{name: "decomposed", files: one(decomposed), note: "--nfc"},
	{name: "nfc", files: one(decomposed), flags: "--nfc"},
	{name: "spaces", files: one(spaced), note: "--trim"},
	{name: "trim", files: one(csvOf("< |  |><key>< |>", "\" <key> \"", " ")), flags: "--trim"},
	{name: "null", files: one(csvOf("<int>", "<NA|\"NA\"|-1>")), flags: "--null NA --null -1"},
	{name: "text", files: one(csvOf("<int>.10")), flags: "--text v"},
	{name: "all text", files: one(plainCSV), flags: "--all-text"},
	{name: "no header", files: one(fileOf("t.csv", "", "<text>,<int>\n")), flags: "--no-header", column: "column2"},
	{name: "no quotes", files: one(csvOf(`"<key>`, `<key>"`, `"<key>"`)), flags: "--no-quotes"},
	{name: "skip line",
		files: one(fileOf("t.csv",
			"k,v\n-,kg\n"+strings.Repeat(strings.Repeat("a", 60)+",1\n", 5000)+"broken,1,2\n", "<text>,<int>\n")),
		flags: "--skip-line 2 --skip-line 5003 --skip-line 9000"},
	{name: "skip line among quoted LF", files: one(multiline.sized(0)),
		flags: "--skip-line 12 --skip-line 20002 --skip-line 30005"},
	{name: "total", files: one(withTotal), note: "--skip-total"},
	{name: "skip total", files: one(withTotal), flags: "--skip-total"},
	{name: "skip total before blank blocks",
		files: one(withTotal.ending(withTotal.tail + strings.Repeat("\n", 2*blockSize))), flags: "--skip-total"},
	{name: "total in every row", files: one(fileOf("t.csv", "k,id,v\n", "Total,<wide>,<wide>\n")),
		flags: "--skip-total"},
	{name: "header repeated among text", files: one(allText.with(map[int]string{90: allText.head})),
		note: "repeats the header"},
	{name: "unnamed column", files: one(fileOf("t.csv", "k,,v,\n", "<text>,,<int>,\n"))},
	{name: "unnamed column filled late", files: one(fileOf("t.csv", "k,,v,\n", "<text>,,<int>,\n").ending("a,7,1,\n")),
		column: "column2"},
}

var jsonInputs = []input{
	{name: "plain", files: one(plainJSON)},
	{name: "CRLF", files: one(plainJSON.encoded(withLineEnd("\r\n")))},
	{name: "no last line end", files: one(plainJSON.ending(`{"v":1}`))},
	{name: "late key", files: one(plainJSON.ending(`{"late":1.5}` + "\n")), column: "late"},
	{name: "late keys in two blocks",
		files: one(plainJSON.with(map[int]string{50: `{"z":1}` + "\n", 95: `{"a":"x","z":2}` + "\n"})), column: "z"},
	{name: "shuffled and missing keys", files: one(fileOf("t.jsonl", "",
		`{"k":"<text>","v":<int>,"w":1}`+"\n", `{"w":<int>,"k":"<text>","v":2}`+"\n", `{"v":null,"vv":3}`+"\n",
		`{"k":"<text>"}`+"\n", "{}\n"))},
	{name: "keys differing in case", files: one(plainJSON.ending(`{"V":"late","v":1}` + "\n")), note: "V_2"},
	{name: "escaped keys", files: one(fileOf("t.jsonl", "", `{"<v|\u0076>":<int>,"a\"b":"<text>","":1}`+"\n"))},
	{name: "whitespace",
		files: one(fileOf("t.jsonl", "",
			"< |>{< |>\"k\"< |>:< |\t|>\"<text>\"< |>,< |>\"v\":< |><int>< |>}< |\t|>\n<|\n| \n>"))},
	{name: "escapes",
		files: one(jsonOf(`"<\"|\\|\\\"|\\\\|\n|\t|\/|\u00e9|\ud83d\ude00|é>"`, `"<text><\\|\",\"v\":|}>"`))},
	{name: "nested",
		files: one(jsonOf(`[1, "a]", {"v": <int>}]`, `{"k":{"v":"}\""},"k":[]}`,
			"<true|false|null|[]|{}>", `"<key>"`))},
	{name: "numbers", files: one(jsonOf("<int>", "-<int>.25", "<1e3|1E-2|-0|-0.0|2.5e+10>"))},
	{name: "BOM at seams", files: one(fileOf("t.jsonl", "", "<"+bom+`|>{"k":"<text>","v":<int>}`+"\n"))},
	{name: "line of over two blocks",
		files: one(jsonOf(`"<key>"`).with(map[int]string{50: jsonRow(`"` + strings.Repeat(`a\"`, blockSize) + `"`)}))},
	{name: "flags", files: one(jsonOf(`"< a |NA|cafe\u0301>"`, "<int>")),
		flags: "--trim --nfc --null NA --skip-line 4000"},
}

var reordered = fileOf("b.csv", "V,pad,id,k\n", "<int>,<text>,<id>,<key>\n")

var sourceInputs = []input{
	{name: "lines", files: one(logLines), column: "line"},
	{name: "lines piped", files: one(logLines.named("-").ending("last")),
		flags: "--input lines --skip-line 15000", column: "line"},
	{name: "gzip", files: one(multiline.sized(0).named("t.csv.gz").encoded(inHalves(gzipped)))},
	{name: "zstd", files: one(plainJSON.named("t.jsonl.zst").encoded(inHalves(zstdPacked)))},
	{name: "piped", files: one(multiline.sized(0).named("-"))},
	{name: "piped gzip", files: one(plainJSON.ending(jsonRow("1.5")).named("-").encoded(gzipped))},
	{name: "columns in other orders", files: []file{plainCSV, reordered}},
	{name: "CSV and JSON", files: []file{plainCSV, plainJSON.ending(jsonRow("2.5"))}},
	{name: "JSON and CSV", files: []file{plainJSON, reordered}},
	{name: "totals of two files", files: []file{withTotal, withTotal.named("b.csv").sized(100)}, flags: "--skip-total"},
	{name: "many files", files: []file{
		plainCSV.sized(blockSize + 99),
		fileOf("empty.csv", plainCSV.head),
		separatedBy("\t", "<int>").named("-").sized(1000),
		reordered.named("b.csv.gz").sized(blockSize).encoded(gzipped),
		separatedBy(";", "<int>").named("c.csv").sized(100).ending("0;k;NA;x\n"),
	}, note: "c.csv", skipLineIn: "c.csv"},
}

var (
	ambiguousDates = csvOf("<month>/<month>/2024")
	// Its v is a decimal or a thousand, as w or a flag says.
	ambiguousMarks = fileOf("t.csv", "k;v;w\n", "<text>;<1|2|3>.<125|250|375>;<int>\n")
)

// In most of these, only the last row shows the type of v.
var typeInputs = []input{
	{name: "64-bit integers",
		files: one(csvOf("<wide>").ending(csvRow("-9223372036854775808") + csvRow("9223372036854775807")))},
	{name: "reals", files: one(csvOf("<int>.<int>1", "<.5|-.25|1e-05|7|1.5e300|0.1234567890123>"))},
	{name: "to real", files: one(plainCSV.ending(csvRow("1.5")))},
	{name: "to text", files: one(plainCSV.ending(csvRow("NA"))), note: "not a number"},
	{name: "to real then text", files: one(plainCSV.with(map[int]string{50: csvRow("1.50")}).ending(csvRow("NA")))},
	{name: "to 007", files: one(plainCSV.ending(csvRow("007")))},
	{name: "to +1", files: one(plainCSV.ending(csvRow("+1")))},
	{name: "to a spaced number", files: one(plainCSV.ending(csvRow(" 1 ")))},
	{name: "beyond 64 bits", files: one(plainCSV.ending(csvRow("9223372036854775808")))},
	{name: "beyond 2^53 then real",
		files: one(plainCSV.with(map[int]string{50: csvRow("9007199254740993")}).ending(csvRow("1.5"))),
		note:  "too many digits"},
	{name: "long decimal", files: one(csvOf("<int>.5").ending(csvRow("0.12345678901234567890123"))),
		note: "too many digits"},
	{name: "thousands", files: one(plainCSV.ending(csvRow(`"1,234,567"`))), note: "1234567"},
	{name: "units", files: one(csvOf("$<int>")), note: "units"},
	{name: "units then a word", files: one(csvOf("$<int>").ending(csvRow("free")))},
	{name: "words then mostly numbers",
		files: one(plainCSV.with(map[int]string{0: strings.Repeat(csvRow(strings.Repeat("word", 50)), 1500)}))},
	{name: "empty then integer", files: one(csvOf("").ending(csvRow("5")))},
	{name: "empty then date", files: one(csvOf("").ending(csvRow("13 Jan 2024")))},
	{name: "empty", files: one(csvOf("", `""`))},
	{name: "3.1 and 3.10", files: one(csvOf("3.<1|2|9>").ending(csvRow("3.10"))), note: "has both"},
	{name: "3.10 and 3.1", files: one(csvOf("3.<10|11|12>").ending(csvRow("3.1"))), note: "has both"},
	{name: "3.10 and 3.9", files: one(fileOf("t.csv", "k,v\na,3.10\n", "<text>,3.<11|12>\n").ending("a,3.9\n")),
		addedNote: `note: t.csv:2: "3.10" in column "v" is read as the number 3.1; ` +
			`if it is a version or a code, give --text v`},
	{name: "prices", files: one(csvOf("<int>.<10|25|00>"))},
	{name: "comma settled late", files: one(ambiguousMarks.ending("a;2,5;1\n"))},
	{name: "comma settled by another column", files: one(ambiguousMarks.ending("a;1.125;2,5\n")),
		note: "the other way"},
	{name: "point settled by another column", files: one(ambiguousMarks.ending("a;1.125;2.5\n"))},
	{name: "point overruled by another column",
		files: one(fileOf("t.csv", "k,v,w\n", "<text>,1.<125|250>,<int>\n").ending("a,1.125,\"2,5\"\n"))},
	{name: "settling column turns text",
		files: one(fileOf("t.tsv", "k\tv\tw\n", "<text>\t1.<125|250>\t<int>,5\n").ending("a\t1.125\tNA\n"))},
	{name: "comma and point", files: one(csvOf("<int>.5").ending(csvRow(`"2,5"`))), note: "decimal comma"},
	{name: "mark by flag", files: one(ambiguousMarks), flags: "--decimal comma"},
	{name: "mark in doubt", files: one(ambiguousMarks), doubt: "v", fails: "decimals or thousands"},
	{name: "mark in doubt late", files: one(plainCSV.ending(csvRow(`"1,234"`))), doubt: "v",
		fails: "decimals or thousands"},
	{name: "day first", files: one(ambiguousDates.ending(csvRow("13/01/2024")))},
	{name: "month first", files: one(ambiguousDates.ending(csvRow("01/13/2024")))},
	{name: "order by flag", files: one(ambiguousDates), flags: "--date-order mdy"},
	{name: "order in doubt", files: one(ambiguousDates), doubt: "v", fails: "day or the month"},
	{name: "both orders", files: one(csvOf("13/<month>/2024").ending(csvRow("01/13/2024"))), doubt: "v",
		fails: "month first"},
	{name: "dates to text", files: one(csvOf("13/<month>/2024").ending(csvRow("soon"))), note: "not a date"},
	{name: "ISO then spelled date", files: one(csvOf("2024-<month>-<month>").ending(csvRow("13 Jan 2024")))},
	{name: "serial dates", files: one(fileOf("t.csv", "k,day\n", "<text>,453<month>\n")),
		column: "day", note: "spreadsheet"},
	{name: "JSON to real", files: one(plainJSON.ending(jsonRow("1.5")))},
	{name: "JSON to string", files: one(jsonOf("<int>", "1.50").ending(jsonRow(`"7"`))), note: "in quotes"},
	{name: "JSON to boolean", files: one(plainJSON.ending(jsonRow("true")))},
	{name: "JSON null then integer", files: one(jsonOf("null").ending(jsonRow("5")))},
	{name: "JSON month first", files: one(jsonOf(`"<month>/<month>/2024"`).ending(jsonRow(`"01/13/2024"`)))},
}

const shortRow, longRow = "1,a\n", "1,a,2,x,y\n"

const (
	skipAdvice = "; --bad-rows skip leaves out all such rows"
	padAdvice  = "; --bad-rows pad fills short rows with NULL" + skipAdvice
)

var brokenInputs = []input{
	{name: "early", files: one(plainCSV.with(map[int]string{5: shortRow})),
		fails: "number of fields", advice: padAdvice},
	{name: "last", files: one(plainCSV.ending(longRow)), fails: "number of fields", advice: skipAdvice},
	{name: "two blocks", files: one(plainCSV.with(map[int]string{82: shortRow, 85: longRow})),
		fails: "this row has 2", advice: padAdvice},
	{name: "two that cancel out", files: one(plainCSV.with(map[int]string{60: "1,a,2\n" + longRow})),
		fails: "this row has 3", advice: padAdvice},
	{name: "fields then NUL", files: one(plainCSV.with(map[int]string{60: longRow + csvRow("\x00")})),
		fails: "number of fields", advice: skipAdvice},
	{name: "NUL then fields", files: one(plainCSV.with(map[int]string{60: "1,a,2,\x00\n" + longRow})),
		fails: "NUL", advice: skipAdvice},
	{name: "not UTF-8", files: one(plainCSV.ending("1,a,2,caf\xe9\n")), fails: "not UTF-8", advice: skipAdvice},
	{name: "after quoted CRLF", files: one(multiline.sized(0).ending(shortRow).encoded(withLineEnd("\r\n"))),
		fails: "number of fields", advice: padAdvice},
	{name: "after a change of type", files: one(plainCSV.with(map[int]string{50: csvRow("NA")}).ending(shortRow)),
		fails: "number of fields", advice: padAdvice},
	{name: "after a doubt", files: one(ambiguousDates.ending(shortRow)), fails: "number of fields", advice: padAdvice},
	{name: "unclosed quote", files: one(plainCSV.with(map[int]string{50: csvRow(`"a`)})),
		fails: "quote", advice: skipAdvice},
	{name: "text after a quote", files: one(plainCSV.ending("1,a,2,\"b\"c\n")),
		fails: "closing quote", advice: skipAdvice},
	{name: "second header", files: one(plainCSV.with(map[int]string{90: plainCSV.head})), fails: "second header"},
	{name: "two files", files: []file{plainCSV.ending(shortRow), reordered.with(map[int]string{5: longRow})},
		fails: "t.csv", advice: padAdvice, skipLineIn: "t.csv"},
	{name: "row then missing column", files: []file{plainCSV.ending(shortRow), allText.named("b.csv").sized(100)},
		fails: "number of fields", advice: padAdvice, skipLineIn: "t.csv"},
	{name: "piped", files: one(plainCSV.named("-").ending(shortRow)), fails: "number of fields", advice: padAdvice},
	{name: "gzip cut short", files: one(plainCSV.encoded(cutShort(gzipped))), fails: "cut short"},
	{name: "zstd cut short", files: one(plainCSV.encoded(cutShort(zstdPacked))), fails: "cut short"},
	{name: "row then gzip cut short",
		files: one(plainCSV.with(map[int]string{60: shortRow}).encoded(cutShort(gzipped))),
		fails: "number of fields", advice: padAdvice},
	{name: "JSON cut short", files: one(plainJSON.ending(`{"id":1,"k":"a`)),
		fails: "not valid JSON", advice: skipAdvice},
	{name: "JSON twice", files: one(plainJSON.with(map[int]string{60: "[1]\n", 90: "{\n"})),
		fails: "JSON array", advice: skipAdvice},
	{name: "JSON bad number", files: one(plainJSON.ending(`{"id":01,"k":"a","v":1,"pad":"x"}` + "\n")),
		fails: "not valid JSON", advice: skipAdvice},
	{name: "JSON bad escape", files: one(plainJSON.ending(`{"id":1,"k":"a","v":1,"pad":"\x"}` + "\n")),
		fails: "not valid JSON", advice: skipAdvice},
	{name: "JSON raw tab", files: one(plainJSON.ending(`{"id":1,"k":"a","v":1,"pad":"` + "\t\"}\n")),
		fails: "not valid JSON", advice: skipAdvice},
	{name: "JSON half a character", files: one(plainJSON.ending(`{"id":1,"k":"a","v":1,"pad":"\ud83d"}` + "\n")),
		fails: "half a character", advice: skipAdvice},
	{name: "JSON key twice", files: one(plainJSON.ending(`{"id":1,"k":"a","v":1,"k":"x"}` + "\n")),
		fails: "twice", advice: skipAdvice},
	{name: "JSON too deep",
		files: one(plainJSON.ending(`{"pad":` + strings.Repeat("[", 1001) + strings.Repeat("]", 1001) + "}\n")),
		fails: "nested", advice: skipAdvice},
}

// These make the reader give up its guess, or fail, after SQL could have had effects.
var restartInputs = []input{
	{name: "to real", files: one(plainCSV.ending(csvRow("1.5")))},
	{name: "piped to text", files: one(plainCSV.named("-").ending(csvRow("007")))},
	{name: "late key", files: one(plainJSON.ending(`{"v":2.5,"late":1}` + "\n"))},
	{name: "broken", files: one(plainCSV.ending(shortRow)), fails: "number of fields", advice: padAdvice},
}

// users joins to a log by id or by n. It has enough rows that a quadratic join overruns runLimit.
var users = file{name: "u.csv", table: "u", head: "id,name,score\n", rows: []string{"<id>,<key>,<int>\n"}}

var logInputs = []input{{name: "log", files: []file{users, {
	name: "t.csv",
	head: "id,time,ip,k,url,status,n,price,tags\n",
	rows: slices.Concat(
		slices.Repeat([]string{`<id>,2024-03-<month> <month>:<month>,<ip>,<key>,<url>,` +
			`<200|200|200|404|500>,<int>,<int>.<25|5|75>,"[<int>,7]"` + "\n"}, 9),
		[]string{"<id>,2024-03-<month> <month>:<month>,<ip>,<|KEY1|5>,<url>,,<5|>,,\n"}),
	size: 3 * blockSize,
}}}}

// SQLite tells a virtual table which of its first 63 columns are used, and lumps the rest together.
var wideInputs = []input{
	{name: "CSV", files: one(fileOf("t.csv", numbered("c%d", 130)+"\n", strings.Repeat("<int>,", 129)+"<key>\n").
		ending(strings.Repeat("1,", 63) + "1.5,NA," + strings.Repeat("2,", 64) + "x\n"))},
	{name: "JSON",
		files: one(fileOf("t.jsonl", "",
			"{"+numbered(`"c%d":<int>`, 129)+"}\n").ending(`{"c64":1.5,"c130":"x"}` + "\n"))},
}
