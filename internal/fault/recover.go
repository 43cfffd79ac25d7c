package fault

import "fmt"

// Recover, when deferred, turns a panic into an error, so that it does not end the program that embeds us.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}
