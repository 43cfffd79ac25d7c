// Package hugepages spares a short run most of its page faults, which take a seventh of the time of a quick statement.
package hugepages
