// Package server starts the web servers that tests need, on a loopback port.
package server
