// Package stall finds out why a real-time loop stood still.
//
//	Meter  splits the loop's stalls by what its thread did meanwhile, as the scheduler tells
//	Usage  holds the processor time of the machine and of this process, and attributes the stalls by it
package stall
