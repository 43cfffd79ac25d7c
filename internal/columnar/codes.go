package columnar

// Codes say which entry of a dictionary each row of a column has, so that rows with one code have one value.
// The zero Codes are those of a column with no dictionary.
type Codes struct {
	OfRow []int32
	// Entries is above every code.
	Entries int
}

// Fill sets every element of a list.
func Fill[T any](list []T, value T) {
	if len(list) == 0 {
		return
	}
	list[0] = value
	for filled := 1; filled < len(list); filled *= 2 {
		copy(list[filled:], list[:filled])
	}
}
