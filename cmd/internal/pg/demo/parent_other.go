//go:build !linux

package main

import "syscall"

// endWithParent does nothing here: a command outlives a demo that gets SIGKILL.
func endWithParent(*syscall.SysProcAttr) {}
