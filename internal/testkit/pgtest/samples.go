package pgtest

// SampleTypes creates the types that Samples need.
const SampleTypes = `CREATE EXTENSION citext; CREATE EXTENSION ltree;
	CREATE TYPE mood AS ENUM ('sad', 'Sad', 'so so', '');
	CREATE DOMAIN price AS numeric; CREATE DOMAIN sale_price AS price`

// A Sample is a column type and awkward inputs for it, of which some are equal.
type Sample struct {
	Type   string
	Values []string
}

// Samples has every kind of column that can be counted.
var Samples = []Sample{
	{"int2", []string{"0", "-32768", "32767", "+0"}},
	{"int4", []string{"1", "01", "-2147483648", "2147483647"}},
	{"int8", []string{"-9223372036854775808", "9223372036854775807", "9007199254740992", "9007199254740993"}},
	{"oid", []string{"0", "4294967295", "-1"}},
	{"float4", []string{
		"0", "-0", "0.1", "NaN", "nan", "Infinity", "-Infinity", "999999",
		"1e6", "16777216", "16777217", "3.4e38", "1e-45", "0.0001", "1e-5",
	}},
	{"float8", []string{
		"0", "-0", "0.1", "0.30000000000000004", "0.3", "NaN", "Infinity", "-Infinity", "2", "999999999999999",
		"1e15", "1e18", "9223372036854775808", "-9223372036854775808", "1e300", "5e-324", "0.0001", "1.5e-5",
	}},
	{"numeric", []string{
		"1", "1.0", "1.00", "10", "-0.0", "0", "0.1", "0.10000000000000000001", "-1.50",
		"-1.5", "NaN", "Infinity", "-Infinity", "1e400", "1e-400", "1e-7", "1e20",
		"100000000000000000000.0", "9223372036854775807", "9223372036854775808",
	}},
	{"sale_price", []string{"2.5", "2.50", "3"}},
	{"bool", []string{"true", "yes", "false"}},
	{"text", []string{
		"", " ", "a", "A", "a ", "NULL", "é", "e\u0301", `it's "x"\`,
		"two\nlines\t", "1", "1.0", `{"hex":"00"}`, "longer than sixteen bytes",
	}},
	{"varchar(5)", []string{"", "a", "a ", "A"}},
	{"name", []string{"", "a", "a ", "A"}},
	{`"char"`, []string{"", "a", "ab", " ", `\`}},
	{"char(4)", []string{"", " ", "a", "a  ", " a", "a\t"}},
	{"bpchar", []string{"", " ", "a", "a  ", " a"}},
	{"citext", []string{"", "ab", "Ab", "AB", "Only", "ab ", "É", "é", "ß", "SS", "İ", "i", "Σ", "σ", "ς"}},
	{"ltree", []string{"", "a.b", "a.B", "a"}},
	{"mood", []string{"sad", "Sad", "so so", ""}},
	{"bytea", []string{"", `\x00`, `\x0000`, `\xFF`, `\377`, "a", `\x61`}},
	{"uuid", []string{
		"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "A0EEBC999C0B4EF8BB6D6BB9BD380A11",
		"00000000-0000-0000-0000-000000000000",
	}},
	{"date", []string{
		"2024-03-01", "March 1, 2024", "0044-03-15 BC", "0044-03-15", "12345-01-01", "infinity", "-infinity",
	}},
	{"time", []string{"00:00", "24:00", "10:00:00.50", "10:00:00.5"}},
	{"timetz", []string{"10:00+00", "11:00+01", "10:00:00.0+00", "10:00+05:30"}},
	{"timestamp", []string{
		"2024-03-01", "2024-03-01T00:00:00.000", "2024-03-01 00:00:00.000001", "0044-03-15 BC", "infinity", "-infinity",
	}},
	{"timestamptz", []string{
		"2024-03-01 10:00+00", "2024-03-01 12:00+02", "2024-03-01 10:00:00.25+00",
		"0044-03-15 10:00+00 BC", "0044-03-15 10:00+00", "infinity", "-infinity",
	}},
	{"interval", []string{
		"0", "1 day -24:00:00", "1 day", "24:00:00", "1 mon", "30 days", "720:00:00", "1 year", "360 days",
		"365 days", "-00:00:00.5", "-1 day +23:59:59.5", "00:00:00.5",
		"-1 year +2 mons -3 days +04:05:06.000007", "178000000 years", "-178000000 years", "2000000000 hours",
	}},
	{"inet", []string{
		"10.1.2.3", "10.1.2.3/32", "10.1.2.3/24", "10.1.2.0/24", "::1", "0::1/128", "::ffff:10.1.2.3", "2001:DB8::1/64",
	}},
	{"cidr", []string{"10.1/16", "10.1.0.0/16", "10.1.0.0/24", "10.1.2.3", "2001:db8::/32", "::1"}},
	{"macaddr", []string{"08:00:2b:01:02:03", "08002B-010203", "08:00:2b:01:02:04"}},
	{"macaddr8", []string{"08:00:2b:01:02:03", "08:00:2b:ff:fe:01:02:03", "08:00:2b:01:02:03:04:05"}},
	{"money", []string{"1", "1.00", "-1", "1234567.89"}},
	{"bit(3)", []string{"000", "001", "100"}},
	{"varbit", []string{"", "0", "00", "1"}},
	{"pg_lsn", []string{"0/A", "0/0a", "1/0"}},
	{"jsonb", []string{
		"1", "1.0", "1.00", "10", "10.0", "1e1", "100.001", "-0.0", "0", `"1.0"`, `"1.00"`,
		"null", "[1]", `[1.50, "\\", 2.0]`, `[1.5,"\\",2]`, `{"a":1.0,"b":"\"1.0"}`,
		`{"b":"\"1.0","a":1}`, `{"a":1,"b":"\"1"}`, `"é"`, `"\u00e9"`,
	}},
	{"int4range", []string{"[1,3)", "[1,2]", "empty", "[1,1)", "(,)"}},
	{"int8multirange", []string{"{[1,2),[2,3)}", "{[1,3)}", "{}"}},
	{"daterange", []string{
		"[2024-03-01,2024-03-02]", "[2024-03-01,2024-03-03)", "[2024-03-01,infinity)", "[2024-03-01,)",
	}},
	{"tstzrange", []string{"[2024-03-01 10:00+00,)", "[2024-03-01 12:00+02,)", "(2024-03-01 10:00+00,)"}},
	{"int4[]", []string{"{}", "{1,2}", "{01, 2}", "[0:1]={1,2}", "{{1,2}}", "{NULL}"}},
	{"text[]", []string{`{""}`, "{}", "{NULL}", `{"NULL"}`, `{"a"}`, "{a}", `{"a,b"}`, "{a,b}"}},
	{"mood[]", []string{"{sad}", "{Sad}", `{"sad"}`}},
}
