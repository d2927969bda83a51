// Vegas-δ as a controller of Linux's TCP. Times are in microseconds. Windows and ratios are
// fixed-point numbers, since the kernel has no others.

#include "../../internal/kernel/tcp.h"

#define ONE (1ULL << 16)

enum base_mode { PROBING, LIFETIME_MINIMUM, KNOWN };

// Zero in delta_ns or gamma (packets a second, times ONE) has it follow the window.
volatile const u64 delta_ns = 0, gamma = 0, base_mode = PROBING, takes_least = 1, paces = 1, slow_start = 1, cautious = 1;

struct shown {
	u64 base_rtt_us, delta_us;
};
PER_SOCKET(wale_shown, struct shown);
PER_SOCKET(wale_base_rtt, u64);

enum { MIN_WINDOW = 2, DEFAULT_QUEUED = 3, WARY_ROUNDS = 8, PROBE_ROUNDS = 2, BASE_LIFETIME_US = 10000000 };
#define NO_THRESHOLD (ONE << 20) // also the largest window

struct vegas {
	u64 window, threshold;
	u64 base_at, probed_at;
	u32 base, probed;   // the least RTT, and the least of this probe
	u32 latest, least;  // the RTT of this ACK, and the least of this round
	u32 marked;         // the sequence number of the round's first packet
	u32 allowed, carry; // the window in whole segments, and the fraction owed from earlier rounds
	u32 pacing_rate;
	struct sizes sizes;
	u8 probe_rounds, wary, state;
	bool in_slow_start, doubled;
};

INLINE u64 square_root(u64 value)
{
	u64 root = 1 << 26; // that of the largest window

#pragma unroll
	for (int i = 0; i < 24; i++)
		root = (root + value * ONE / root) / 2;
	return root;
}

static u64 target(u64 window, u32 base)
{
	if (gamma)
		return MIN(gamma * base / 1000000, NO_THRESHOLD);
	u64 half_root = square_root(window) / 2;
	return MAX(half_root, DEFAULT_QUEUED * ONE);
}

// gain returns δ/τ.
static u64 gain(u64 window, u32 base)
{
	if (delta_ns)
		return MIN(delta_ns * ONE / 1000 / base, ONE << 10);
	u64 queued = target(window, base) * ONE / window;
	u64 root = ONE + square_root(ONE - MIN(queued, ONE));
	return ONE * ONE * ONE / (root * root);
}

INLINE void set_window(struct vegas *v, s64 window)
{
	v->window = MIN(MAX(window, (s64)(MIN_WINDOW * ONE)), (s64)NO_THRESHOLD);
	v->allowed = (v->window + v->carry) / ONE;
	v->carry = (v->window + v->carry) % ONE;
}

// segments is the window that the sender gets. A probe's drains the flow's own queue twice over.
INLINE u32 segments(struct sock *sk, struct vegas *v)
{
	if (v->probe_rounds == 0)
		return v->allowed;
	s64 drained = v->window - 2 * target(v->window, v->base);
	s64 probe = MIN((s64)(v->window / 2), drained) >> 16;
	if (probe > MIN_WINDOW)
		return probe;
	// A probe's two packets must leave together, or each would wait out a delayed ACK.
	return tcp(sk)->packets_out == 0 ? MIN_WINDOW : 1;
}

INLINE void start_round(struct sock *sk, struct vegas *v)
{
	v->marked = tcp(sk)->snd_nxt;
	v->least = 0;
}

INLINE void sample_base(struct sock *sk, struct vegas *v, u32 rtt)
{
	if (base_mode == KNOWN) {
		u64 *known = bpf_sk_storage_get(&wale_base_rtt, sk, 0, 0);
		v->base = known ? *known : rtt;
		return;
	}
	if (v->base == 0 || rtt <= v->base) {
		v->base = rtt;
		v->base_at = tcp(sk)->tcp_mstamp;
	}
	if (v->probe_rounds && (v->probed == 0 || rtt <= v->probed)) {
		v->probed = rtt;
		v->probed_at = tcp(sk)->tcp_mstamp;
	}
}

INLINE void end_probe_round(struct sock *sk, struct vegas *v)
{
	if (--v->probe_rounds)
		return;
	if (v->probed > v->base + v->base / 2) {
		// The law has been taking the longer path for a queue.
		v->in_slow_start = 1;
		v->doubled = 0;
		v->threshold = NO_THRESHOLD;
	}
	v->base = v->probed;
	v->base_at = v->probed_at;
	// The restored window leaves into an empty queue: no sample to act on.
	v->marked = tcp(sk)->snd_una + v->allowed * tcp(sk)->mss_cache;
}

INLINE void update(struct vegas *v, u32 rtt, u32 flight)
{
	s64 queued = v->window * (MAX(rtt, v->base) - v->base) / rtt;
	s64 error = target(v->window, v->base) - queued;

	if (!v->in_slow_start) {
		s64 step = (s64)gain(v->window, v->base) * error >> 16;
		if (v->wary && cautious) {
			v->wary--;
			step = MIN(step, (s64)ONE);
		}
		set_window(v, v->window + step);
	} else if (error < 0) {
		v->in_slow_start = 0;
		set_window(v, v->window + error);
	} else if (v->doubled) {
		v->doubled = 0; // the window rests every other round
	} else if (2 * flight > v->allowed) {
		set_window(v, MIN(2 * v->window, v->threshold));
		v->doubled = 1;
		v->in_slow_start = v->window < v->threshold;
	}
}

// repair grows the window as Reno does while a timeout's losses are sent again, since no round ends until all have arrived.
INLINE void repair(struct vegas *v, u32 acked)
{
	if (v->window < v->threshold)
		set_window(v, MIN(v->window + acked * ONE, v->threshold));
	else
		set_window(v, v->window + MIN(acked * ONE * ONE / v->window, ONE));
	v->in_slow_start = v->window < v->threshold;
}

// advance moves the window if the ACK ends a round, and reports whether it did.
INLINE bool advance(struct sock *sk, struct vegas *v, u32 acked)
{
	struct tcp_sock *tp = tcp(sk);

	if (v->state == TCP_CA_LOSS) {
		repair(v, acked);
		start_round(sk, v);
		return 0;
	}
	if (base_mode == PROBING && !v->in_slow_start && !v->probe_rounds && v->base && tp->tcp_mstamp - v->base_at >= BASE_LIFETIME_US) {
		v->probe_rounds = PROBE_ROUNDS;
		v->probed = 0;
		start_round(sk, v);
		return 0;
	}
	if ((s32)(tp->snd_una - v->marked) <= 0)
		return 0;

	u32 rtt = takes_least && !v->in_slow_start ? v->least : v->latest;
	start_round(sk, v);
	if (rtt == 0)
		return 0;
	if (v->probe_rounds)
		end_probe_round(sk, v);
	else
		update(v, rtt, tp->packets_out - tp->sacked_out - tp->lost_out + tp->retrans_out + acked);
	return 1;
}

SEC("struct_ops") void vegas_init(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct vegas *v = own_state(sk);

	v->in_slow_start = slow_start;
	v->threshold = NO_THRESHOLD;
	set_window(v, tcp(sk)->snd_cwnd * ONE);
	start_round(sk, v);
}

SEC("struct_ops") void vegas_acked(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct vegas *v = own_state(sk);

	if ((v->latest = full_rtt(sk, (void *)args[1], &v->sizes, &v->base))) {
		sample_base(sk, v, v->latest);
		v->least = v->least ? MIN(v->least, v->latest) : v->latest;
	}
	if (v->state == TCP_CA_CWR || v->state == TCP_CA_RECOVERY)
		start_round(sk, v);
}

SEC("struct_ops") void vegas_grow(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct vegas *v = own_state(sk);
	bool moved = advance(sk, v, args[2]);
	u32 window = segments(sk, v);

	tcp(sk)->snd_cwnd = window;
	if (v->base == 0)
		return;
	if (paces)
		pace(sk, window > MIN_WINDOW ? (v->allowed + 1ULL) * tcp(sk)->mss_cache * 1000000 / v->base : 0, &v->pacing_rate);
	struct shown *shown = moved ? bpf_sk_storage_get(&wale_shown, sk, 0, 1) : 0;
	if (shown) {
		shown->base_rtt_us = v->base;
		shown->delta_us = gain(v->window, v->base) * v->base / ONE;
	}
}

SEC("struct_ops") u32 vegas_ssthresh(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct vegas *v = own_state(sk);

	v->threshold = MAX(v->window / 2, MIN_WINDOW * ONE);
	v->wary = WARY_ROUNDS;
	v->in_slow_start = v->doubled = 0;
	set_window(v, v->threshold);
	u32 window = segments(sk, v);
	return MAX(window, MIN_WINDOW);
}

SEC("struct_ops") void vegas_state(u64 *args)
{
	struct vegas *v = own_state((void *)args[0]);

	if ((v->state = args[1]) == TCP_CA_LOSS) {
		v->wary = WARY_ROUNDS;
		v->in_slow_start = 1;
		v->doubled = v->probe_rounds = 0;
		set_window(v, 0);
	}
}

SEC("struct_ops") u32 vegas_undo(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct vegas *v = own_state(sk);

	if (tcp(sk)->prior_cwnd * ONE > v->window) {
		v->in_slow_start = 0;
		set_window(v, tcp(sk)->prior_cwnd * ONE);
	}
	return segments(sk, v);
}

SEC(".struct_ops.link") struct tcp_congestion_ops vegas = {
	.init = vegas_init,
	.pkts_acked = vegas_acked,
	.cong_avoid = vegas_grow,
	.ssthresh = vegas_ssthresh,
	.set_state = vegas_state,
	.undo_cwnd = vegas_undo,
};
