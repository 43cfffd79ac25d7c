package input

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A Text is a source that is being read as text: unpacked, decoded and cut into blocks.
type Text struct {
	*BlockReader
	// HadHole says that NULs at the start were passed over.
	HadHole  bool
	isPacked bool
	closers  []io.Closer
}

// OpenText opens the source and reads its sample. progress may be nil. The caller must close the result.
func (s *Source) OpenText(o *Options, progress Meter) (*Text, error) {
	content, err := s.openBytes()
	if err != nil {
		return nil, err
	}
	var packed io.Reader = content
	if progress != nil {
		packed = meteredReader{content, progress}
	}
	t := &Text{closers: []io.Closer{content}}
	if err := t.start(packed, o, s.IsPipe()); err != nil {
		t.Close()
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	t.mayLeaveOut = o.MayLeaveOut
	if file, isFile := content.(*fileReader); isFile && !t.isPacked && !t.HadHole && t.DecodedFrom == "" {
		t.file = &plainFile{content: file.File, size: s.Size, meter: progress}
	}
	return t, nil
}

func (t *Text) start(packed io.Reader, o *Options, isPipe bool) error {
	if o.IsLive {
		return t.startLive(packed, o.Encoding)
	}
	unpacked, err := Decompress(packed)
	if err != nil {
		return err
	}
	t.closers = append(t.closers, unpacked)
	_, t.isPacked = unpacked.(archive)
	var text io.Reader = unpacked
	if o.IsVerbatim && o.Encoding == "" {
		return t.startVerbatim(text)
	}
	if !isPipe && o.Encoding == "" { // a pipe keeps its NULs, since it might send nothing else
		text, t.HadHole, err = skipHole(unpacked)
		if err != nil {
			return err
		}
	}
	t.BlockReader, err = decode(text, o.Encoding)
	return err
}

// startLive looks for no signature, since that could wait for bytes that never come.
func (t *Text) startLive(text io.Reader, encoding string) error {
	from, err := EncodingNamed(encoding)
	if err != nil {
		return err
	}
	if from == nil {
		t.BlockReader, err = newLiveReader(text, "")
	} else {
		t.BlockReader, err = newLiveReader(from.NewDecoder().Reader(text), encoding)
	}
	return err
}

func (t *Text) startVerbatim(text io.Reader) (err error) {
	t.BlockReader, err = NewBlockReader(text, "")
	if err != nil {
		return err
	}
	t.LineEnd = '\n'
	return refuseForeign(t.Sample[:min(len(t.Sample), foreignStartBytes)])
}

// Close closes the source's file. Blocks that have been cut stay good.
func (t *Text) Close() {
	for _, closer := range slices.Backward(t.closers) {
		closer.Close()
	}
}

// skipHole passes the NULs that a file starts with after it was truncated under its writer. They may be
// far more than a row can hold, and would hide the format.
func skipHole(content io.Reader) (rest io.Reader, hadHole bool, err error) {
	const leastHole = "\x00\x00\x00\x00" // text in UTF-32 starts with up to three
	buffered := bufio.NewReader(content)
	start, err := peek(buffered, len(leastHole))
	if err != nil || start != leastHole {
		return buffered, false, err
	}
	for {
		start, err := peek(buffered, buffered.Size())
		if err != nil {
			return nil, true, err
		}
		nuls := len(start) - len(strings.TrimLeft(start, "\x00"))
		_, err = buffered.Discard(nuls)
		if err != nil || nuls < buffered.Size() {
			return buffered, true, err
		}
	}
}

// A meteredReader reports what it reads.
type meteredReader struct {
	io.Reader
	meter Meter
}

func (m meteredReader) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.meter.Add(int64(n))
	return n, err
}
