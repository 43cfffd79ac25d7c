package input

import (
	"errors"
	"fmt"
	"hash/maphash"
	"os"
	"sync"
)

// An identity tells the file that a source was at the start from one that has taken its place. A log may grow.
type identity struct {
	info os.FileInfo

	mu        sync.Mutex
	ends      uint64 // a hash of the first and the last of its bytes
	isSampled bool
}

var endsSeed = maphash.MakeSeed()

// openFile fails if a scan would read other rows than the one before it.
func (s *Source) openFile() (*os.File, error) {
	file, err := os.Open(s.Path)
	if err != nil {
		return nil, err
	}
	if err := s.identity.check(file); err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", s, err)
	}
	return file, nil
}

var errReplaced = errors.New("the file was replaced while it was being read")

func (i *identity) check(file *os.File) error {
	now, err := file.Stat()
	switch {
	case err != nil:
		return err
	case now.Size() < i.info.Size():
		return errShrank
	case !os.SameFile(i.info, now):
		return errReplaced
	}
	i.mu.Lock()
	defer i.mu.Unlock()
	isUntouched := now.ModTime().Equal(i.info.ModTime()) && now.Size() == i.info.Size()
	if isUntouched && i.isSampled {
		return nil
	}
	var sample [2][512]byte
	length := min(i.info.Size(), int64(len(sample[0])))
	for end, offset := range [2]int64{0, i.info.Size() - length} {
		if _, err := file.ReadAt(sample[end][:length], offset); err != nil {
			return err
		}
	}
	ends := maphash.Comparable(endsSeed, sample)
	if i.isSampled && ends != i.ends {
		return errReplaced
	}
	i.ends = ends
	i.isSampled = true
	return nil
}
