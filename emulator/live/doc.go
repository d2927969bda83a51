// Package live runs emulator networks in real time, between Linux network namespaces.
// On other systems it is empty.
//
// A packet passes through:
//
//	endpoint, socket, TUN device, [ links and routers ], TUN device, socket, endpoint
//
// Make a Run of a network, add a Host for each node that sends or receives, and give the
// hosts endpoints, kernel TCP connections or commands. Drive then carries any number of runs
// on one loop, and each Run reports how faithfully it was carried. All callbacks come from
// that loop: one that blocks makes every run late.
//
// A run that has only endpoints need not keep up with the wall clock: see Config.Waits.
//
// This package holds the loop, the hosts with their devices and routes, and what runs on them.
// The parts that need no emulated network are under internal:
//
//	privilege   capabilities, the user namespace, and the remedy for a step that is refused
//	namespace   makes network namespaces, and runs code inside them
//	sandbox     the mounts, processes and terminal of a command
//	relay       carries a forwarded port's connections and datagrams
//	stall       finds out why a loop stood still
//	procnet     reads the kernel's tables of sockets and its counters
//	sysctl      reads and sets the kernel's settings
//	exitstatus  gives a process's status as a shell does
//
// Namespaces are anonymous and devices not persistent, so both vanish with the process.
package live
