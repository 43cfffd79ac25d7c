package core_test

// A storable is any summary.
type storable interface {
	MarshalBinary() ([]byte, error)
	UnmarshalBinary(state []byte) error
	Total() core.Number
	MaxError() core.Number
}

// changesOf gives 4,000 addresses, each deleted 500 rows later. unit is the weight of a row.
func changesOf(unit core.Number) (items, weights *core.Column) {
	items, weights = new(core.Column), new(core.Column)
	keys := synthetic.Zipf(1, 4000, 2000, 1)
	add := func(row int, sign int64) {
		items.Append(core.Text(fmt.Sprintf("10.%d.%d.1", keys[row]%7, keys[row]%251)))
		if unit.IsFloat() {
			weights.Append(core.Real(float64(sign) * unit.Float()))
		} else {
			weights.Append(core.Int(sign * unit.Int()))
		}
	}
	for row := range keys {
		add(row, 1)
		if row >= 500 {
			add(row-500, -1)
		}
	}
	return items, weights
}

func matchedTop(capacity int, unit core.Number) (storable, error) {
	s, err := topk.New(topk.Config{K: 3, Capacity: capacity, MatchedDeletes: true})
	if err != nil {
		return nil, err
	}
	return s, s.AddColumn(changesOf(unit))
}

func matchedPrefixes(unit core.Number) (storable, error) {
	s, err := hhh.New(hhh.Config{Phi: 0.2, Capacity: 20, MatchedDeletes: true})
	if err != nil {
		return nil, err
	}
	items, weights := changesOf(unit)
	return s, s.AddColumns([]*core.Column{items}, weights)
}

func distinctTop(rows int) (storable, error) {
	s, err := distinct.New(distinct.Config{K: 2, Capacity: 8})
	for row, key := range synthetic.Zipf(1, rows, max(rows/10, 5), 1.2) {
		if err == nil {
			err = s.Add(core.Text(fmt.Sprint("/", key)), core.Int(int64(row/2)))
		}
	}
	return s, err
}

var version2 = []struct {
	name  string
	build func() (storable, error)
	want  string
}{
	{"topk_matched_exact", func() (storable, error) { return matchedTop(0, core.Integer(1)) }, "WANT0"},
	{"topk_matched", func() (storable, error) { return matchedTop(16, core.Integer(3)) }, "WANT1"},
	{"topk_matched_real", func() (storable, error) { return matchedTop(16, core.Float(0.1)) }, "WANT2"},
	{"hhh_matched", func() (storable, error) { return matchedPrefixes(core.Integer(1)) }, "WANT3"},
	{"hhh_matched_real", func() (storable, error) { return matchedPrefixes(core.Float(0.1)) }, "WANT4"},
	{"distinct_exact", func() (storable, error) { return distinctTop(50) }, "WANT5"},
	{"distinct_estimated", func() (storable, error) { return distinctTop(20_000) }, "WANT6"},
}

func TestGoldenStatesOfVersion2(t *testing.T) {
	for _, g := range version2 {
		s, buildErr := g.build()
		built, stateErr := s.MarshalBinary()
		_ = os.WriteFile("../testdata/states/v2/"+g.name+".bin", built, 0o644) // ONCE
		golden, readErr := os.ReadFile("../testdata/states/v2/" + g.name + ".bin")
		if err := errors.Join(buildErr, stateErr, readErr, s.UnmarshalBinary(golden)); err != nil {
			t.Fatalf("%s: %v", g.name, err)
		}
		again, err := s.MarshalBinary()
		if err != nil || !bytes.Equal(built, golden) || !bytes.Equal(again, golden) {
			t.Errorf("%s: counting its rows, or encoding it again, gives other bytes: %v", g.name, err)
		}
		if got := fmt.Sprintf("total %v, error %v", s.Total(), s.MaxError()); got != g.want {
			t.Errorf("%s has %s, want %s", g.name, got, g.want)
		}
	}
}
