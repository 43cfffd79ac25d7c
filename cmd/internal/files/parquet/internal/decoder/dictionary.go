package decoder

import (
	"bytes"
	"slices"

	"github.com/parquet-go/parquet-go/format"
	"golang.org/x/text/unicode/norm"
)

// A larger dictionary is not shared, since each batch that waits keeps its dictionary in memory.
const (
	maxSharedEntries = 1 << 18
	maxSharedBytes   = 8 << 20
	maxSharedScale   = 32 // of a decimal, since each place is a byte
	// maxSharedByGroup is the size after which a row group shares no more dictionaries.
	maxSharedByGroup = 64 << 20
)

// A sharedDictionary is a chunk's dictionary, converted once for all its batches. It never changes.
type sharedDictionary struct {
	words   []uint64 // as in a Column
	text    []byte
	longest int
	isTidy  bool
	rows    int64 // that may use it
}

func isDictionaryEncoding(e format.Encoding) bool {
	return e == format.RLEDictionary || e == format.PlainDictionary //nolint:staticcheck // DuckDB writes it
}

// shareDictionary returns nil if some entry would give an error or a note, since no row need have that entry.
func (c *cursor) shareDictionary() *sharedDictionary {
	stored := c.dictionary.words
	isSmall := len(stored) <= maxSharedEntries && len(c.dictionary.data) <= maxSharedBytes
	isWorthIt := int64(len(stored)) <= c.entriesLeft && c.leaf.scale <= maxSharedScale
	if !c.isFlat || !isSmall || !isWorthIt || c.budget.sharedBytes >= maxSharedByGroup {
		return nil
	}
	entries := Column{Kind: c.leaf.kind(), Words: make([]uint64, len(stored))}
	err := c.leaf.convert(&entries, stored, c.dictionary.data)
	if err != nil || entries.HasEscapes || len(entries.Text) > maxSharedBytes {
		return nil
	}
	c.budget.sharedBytes += 8*len(entries.Words) + cap(entries.Text)
	d := &sharedDictionary{words: entries.Words, text: slices.Clip(entries.Text), rows: c.entriesLeft}
	if entries.Kind.isNumber() {
		return d
	}
	d.isTidy = entries.Kind == Text
	for _, span := range d.words {
		d.longest = max(d.longest, int(uint32(span)))
		d.isTidy = d.isTidy && (entries.IsTidy || isTidy(bytesAt(d.text, span)))
	}
	return d
}

func isTidy(text []byte) bool {
	return len(bytes.TrimSpace(text)) == len(text) && norm.NFC.IsNormal(text)
}

// decodeCodes reads a page's indexes into the dictionary.
func (c *cursor) decodeCodes(count int, src []byte) error {
	if err := resize(c.budget, &c.codes, count); err != nil || count == 0 {
		return err
	}
	if len(src) == 0 {
		return errShortPage
	}
	return decodeRuns(c.codes, src[1:], int(src[0]))
}

// lookUp fills the words of a page from a dictionary that is not shared.
func (c *cursor) lookUp(src []byte) error {
	if err := c.decodeCodes(len(c.page.words), src); err != nil {
		return err
	}
	c.page.data = c.dictionary.data
	return gather(c.page.words, c.dictionary.words, c.codes)
}

// gather sets the first words to the entries that some codes stand for.
func gather(words, entries []uint64, codes []int32) error {
	words = words[:len(codes)]
	for i, code := range codes {
		index := uint(uint32(code))
		if index >= uint(len(entries)) {
			return damaged("a page has the index %d into a dictionary of %d values", index, len(entries))
		}
		words[i] = entries[index]
	}
	return nil
}

// fill completes a column that says which rows are present, given the codes of those.
func (d *sharedDictionary) fill(to *Column, codes []int32) error {
	rows, null := len(to.Present), len(d.words)
	if err := gather(to.Words, d.words, codes); err != nil {
		return err
	}
	spread(to.Words, to.Present, len(codes), 0)
	to.Codes = append(slices.Grow(to.Codes, rows), codes...)[:rows]
	spread(to.Codes, to.Present, len(codes), int32(null))
	to.Entries, to.SharedText, to.IsTidy = null+1, d.text, d.isTidy
	to.DictionaryShare = int(int64(len(d.text)) * int64(rows) / d.rows)
	return nil
}
