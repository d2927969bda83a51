// Package exitstatus gives the status of a process as a shell does.
package exitstatus
