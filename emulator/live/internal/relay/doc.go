// Package relay joins the peers of a port to connections that it opens elsewhere.
//
//	Group      holds the relays of a run, ends them together, and tells what they have yet to deliver
//	streams    a TCP connection is copied both ways, with its ending
//	datagrams  each UDP peer gets a socket of its own, as behind a NAT
//	Target     opens the connections to a server that the machine can reach
package relay
