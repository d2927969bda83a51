// Package sandbox runs a shell script on a host, and ends all that the script has started.
// The script shares the machine's files, so this keeps hosts apart and is no defence against it.
//
// Run takes a command through these parts:
//
//	host        a thread enters the host's network, and gets its own hostname, /etc/hosts and resolver
//	supervisor  that thread starts this program again as PID 1 of a new PID namespace, which starts the shell
//	timing      the supervisor reports when the shell started, and how long it ran
//	terminal    an attached command borrows the terminal, which is taken back afterwards
package sandbox
