package main

import "syscall"

// endWithParent has the kernel end a command if the demo is killed before it can do so.
func endWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
