//go:build purego || !amd64

package accel

func splitVector(_ []uint64, _ []uint8, _, _ []uint64) (done, n int) { return 0, 0 }

func packSpansVector(*Packed, []uint64, []byte, uint64) (done int, longest uint64) { return 0, 0 }

func packStringsVector(_ *Packed, from int, texts []string, _ uint64) (done int, longest uint64, pause int) {
	return from, 0, len(texts)
}

func csvVector([]byte, byte, byte, *csvState, []uint32) (done, n int) { return 0, 0 }

func jsonVector([]byte, []uint64) (done int, notPlain uint64) { return 0, 0 }

func packLongVector(*Packed, []string, []uint32, uint64, *Seeds) (isDone bool) { return false }

func compareLongVector([]uint64, []string, []byte, []uint8) (isDone bool) { return false }
