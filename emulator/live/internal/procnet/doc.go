// Package procnet reads the kernel's tables under /proc/net, as the calling thread's network namespace has them.
//
//	sockets   the TCP and UDP sockets, with their states and queues
//	counters  the totals of snmp, snmp6 and netstat
package procnet
