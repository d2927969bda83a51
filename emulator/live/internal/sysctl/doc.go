// Package sysctl reads and sets the kernel's settings, as the calling thread's namespaces have them.
//
//	Get  reads one by its dotted name
//	Set  writes one, also where a container has made /proc/sys read-only
package sysctl
