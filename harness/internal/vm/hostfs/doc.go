// Package hostfs serves the machine's files to a guest by 9P2000.L, for reading only. It hides what
// changes from run to run and would change the guest's timing: inode numbers, and folders' sizes and times.
package hostfs
