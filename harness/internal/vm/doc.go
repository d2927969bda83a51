// Package vm runs this program again in a guest of QEMU, whose clock counts instructions. The same job
// then takes the same course, whatever else the machine does. A guest has no network device.
//
//	machine_linux.go    finds QEMU and a kernel, and says how to get them
//	job_linux.go        runs one guest, and answers it
//	qemu_linux.go       QEMU's and the kernel's command lines
//	initramfs_linux.go  the files that a guest starts with
//	watchdog_linux.go   tells a hung guest from a slow one
//	console.go          keeps the end of what a guest prints
//	kernel              a kernel's image and modules
//	guest               the first process of a guest
//	mailbox             carries a guest's calls to the host
//	hostfs              serves the machine's files
package vm
