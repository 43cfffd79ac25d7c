//go:build !amd64 || purego

package decoder

// unpackSnappy leaves every page to the library.
func unpackSnappy(_, _ []byte) bool { return false }
