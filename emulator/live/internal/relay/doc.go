// Package relay joins the peers of a port to connections that it opens to a target, so that
// each side meets what it would if they were connected directly.
//
//	Group       holds the relays of a run, ends them together, and tells what they have yet to deliver
//	Host        listens in one network namespace
//	Target      opens the sockets to where a port leads
//
// A TCP connection passes through:
//
//	handshake   the peer's SYN is held until the target has accepted, and refused if that refuses
//	connection  bytes are copied both ways; a FIN or a reset follows the bytes that came before it
//	keepalive   one side's probe is repeated to the other, and is left unanswered if that is silent
//
// Each UDP peer gets a socket of its own, as behind a NAT. Datagrams keep their ECN bits and DSCP,
// and the target's ICMP errors reach the peer.
//
// Both sides are ordinary sockets of the kernel. A Host also has raw sockets, for what those cannot
// do: see a SYN before it is answered, and refuse a peer.
package relay
