package relay

import (
	"math"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// keepalivePolling is well under the shortest time between two probes that a program can ask for, a second.
	keepalivePolling = 250 * time.Millisecond
	// pollingPerConnection spaces the polls of thousands further apart, so that they take a few percent of a core.
	pollingPerConnection = 200 * time.Microsecond
	probeInterval        = time.Second
	// clockSlack covers the coarseness of the kernel's times, which are in jiffies.
	clockSlack = 20 * time.Millisecond
)

// keepalive lets a program's keepalive probes test the whole path, though our kernel answers them.
//
// When one side has sent a probe, the relay probes the other. If that leaves two unanswered, the first side
// is muted until an answer comes. Its own settings then decide when it gives up, and it gets its own error.
// A connection without keepalives gets no probe from us.
type keepalive struct {
	sides    [2]side
	polledAt time.Time
	// asker has sent a probe, which is repeated to asked since askedAt. Both are nil otherwise.
	// One direction at a time is enough, and two could mute each other's answers.
	asker, asked *socket
	askedAt      time.Time
}

type side struct {
	socket *socket
	// segments is how many had arrived at the last poll.
	segments uint32
}

// poll is called from one goroutine only.
func (k *keepalive) poll(now time.Time) {
	infos := [2]unix.TCPInfo{k.sides[0].socket.info(), k.sides[1].socket.info()}
	sincePoll, isFirst := now.Sub(k.polledAt), k.polledAt.IsZero()
	for i := range k.sides {
		this, other := &k.sides[i], k.sides[1-i]
		// A probe is a segment that counts neither as data nor as an acknowledgement, since it lies before the window.
		hasProbed := !isFirst && infos[i].Segs_in != this.segments && silence(infos[i]) > sincePoll+clockSlack
		this.segments = infos[i].Segs_in
		switch {
		case k.asked == other.socket:
			k.follow(now, infos[1-i])
		case k.asked == nil && hasProbed && !hasOutstanding(infos[1-i]):
			// With data outstanding, a direct connection would send no probe either, and go by its retransmissions.
			k.start(now, this.socket, other.socket)
		}
	}
	k.polledAt = now
}

// silence is how long a socket has had no data and no acknowledgement.
func silence(info unix.TCPInfo) time.Duration {
	return time.Duration(min(info.Last_ack_recv, info.Last_data_recv)) * time.Millisecond
}

func (k *keepalive) start(now time.Time, asker, asked *socket) {
	k.asker, k.asked, k.askedAt = asker, asked, now
	seconds := int(probeInterval / time.Second)
	asked.setOption(unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, math.MaxInt32) // giving up is the asker's decision
	asked.setOption(unix.IPPROTO_TCP, unix.TCP_KEEPINTVL, seconds)
	asked.setOption(unix.SOL_SOCKET, unix.SO_KEEPALIVE, 1)
	asked.setOption(unix.IPPROTO_TCP, unix.TCP_KEEPIDLE, seconds) // set last, it counts the time that has passed
}

func (k *keepalive) follow(now time.Time, asked unix.TCPInfo) {
	waited := now.Sub(k.askedAt)
	timeout := time.Duration(asked.Rto) * time.Microsecond
	switch {
	case silence(asked) <= waited+clockSlack || hasOutstanding(asked):
		k.asked.setOption(unix.SOL_SOCKET, unix.SO_KEEPALIVE, 0)
		k.asked.setOption(unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, 0)
		k.asker.setMuted(false)
		k.asker, k.asked = nil, nil
	case asked.Probes >= 2 && waited > probeInterval+timeout:
		k.asker.setMuted(true)
	}
}
