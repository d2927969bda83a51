// Package privilege gets this process the right to make hosts, and explains a refusal.
//
//	Capability  one of Linux's privileges, and whether this process holds it
//	Reexec      runs the program again in a user namespace, where it holds those that hosts need
//	Step        a part of setting up, whose error names the cause and what would remove it
package privilege
