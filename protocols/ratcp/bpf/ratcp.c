// RATCP as a controller of Linux's TCP. Two filters on the host's devices put the request for rates
// into SYNs, and take the rates from ACKs.

#include "../../internal/kernel/tcp.h"

volatile const u64 beta = 1, base_expires = 1, paces = 1, grows_fast = 1, least_window = 2;

struct shown {
	u64 fair_rate_bps, rate_window_packets, base_rtt_us;
};
PER_SOCKET(wale_shown, struct shown);

#include "option.h"

enum { MIN_THRESHOLD = 2, MIN_PACED_WINDOW = 5, DRAIN_PERIOD_US = 10000000, LEAST_FALL = 16, LONGEST_BASE_US = 60000000 };

// ../basertt.go explains the base RTT and its drains.
struct ratcp {
	u64 drain_at;
	u32 base, ever;
	u32 limit, step_end, before, during; // of a drain; limit is zero outside one
	u32 undrained;                       // the window before it, or the one that slow start was heading for
	u32 rate_window;                     // zero while unknown
	u32 pacing_rate;
	struct sizes sizes;
	bool repairing; // the losses of a timeout
};

extern void tcp_reno_cong_avoid(struct sock *sk, u32 ack, u32 acked) __attribute__((section(".ksyms")));
extern u32 tcp_reno_undo_cwnd(struct sock *sk) __attribute__((section(".ksyms")));

INLINE u32 least(u32 so_far, u32 rtt) { return so_far && so_far < rtt ? so_far : rtt; }

INLINE void halve(struct sock *sk, struct ratcp *r, u32 window, u32 rtt)
{
	r->limit = MAX(window / 2, 1);
	r->before = r->during = rtt;
	r->step_end = tcp(sk)->snd_nxt + r->limit * tcp(sk)->mss_cache;
}

INLINE void settle(struct sock *sk, struct ratcp *r, u32 base)
{
	r->base = base;
	r->limit = 0;
	r->drain_at = ((tcp(sk)->tcp_mstamp + DRAIN_PERIOD_US / 2) / DRAIN_PERIOD_US + 1) * DRAIN_PERIOD_US;
}

INLINE void sample_base(struct sock *sk, struct ratcp *r, u32 rtt, u64 own_queue)
{
	r->ever = least(r->ever, rtt);
	r->base = least(r->base, rtt);
	r->during = MIN(r->during, rtt);
	if (!base_expires || rtt <= r->ever + own_queue) {
		settle(sk, r, r->ever);
	} else if (r->limit == 0) {
		if (tcp(sk)->tcp_mstamp >= r->drain_at && !r->repairing)
			halve(sk, r, tcp(sk)->snd_cwnd, rtt);
	} else if ((s32)(tcp(sk)->snd_una - r->step_end) >= 0) {
		if (r->during < r->before - r->before / LEAST_FALL)
			halve(sk, r, r->limit, r->during);
		else
			settle(sk, r, r->during);
	}
}

SEC("struct_ops") void ratcp_init(u64 *args) { bpf_sk_storage_get(&wale_shown, (void *)args[0], 0, 1); }

SEC("struct_ops") void ratcp_acked(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct ratcp *r = own_state(sk);
	struct shown *shown = bpf_sk_storage_get(&wale_shown, sk, 0, 0);
	u32 rtt = full_rtt(sk, (void *)args[1], &r->sizes, &r->ever);

	if (!shown)
		return;
	u64 rate = shown->fair_rate_bps, packet_bits = 8 * packet_size(sk);
	// Every flow keeps β packets queued, and one more for its delayed ACKs.
	if (rtt)
		sample_base(sk, r, rtt, (beta + 1) * packet_bits * 1000000 / MAX(rate, 1));
	if (rate == 0 || r->base == 0)
		return;

	u64 window = MIN(rate * MIN(r->base, LONGEST_BASE_US) / (packet_bits * 1000000), 1 << 30) + beta;
	u64 floor = paces ? MAX(least_window, MIN_PACED_WINDOW) : least_window;
	if (paces) {
		u64 payload = rate * tcp(sk)->mss_cache / packet_bits;
		pace(sk, window < floor ? payload : payload * 6 / 5, &r->pacing_rate);
	}
	r->rate_window = MAX(window, floor);
	if (r->limit) {
		r->rate_window = MIN(r->rate_window, MAX(r->limit, least_window));
		if (r->undrained == 0)
			r->undrained = MAX(tcp(sk)->snd_cwnd, tcp(sk)->snd_ssthresh);
	}
	shown->rate_window_packets = r->rate_window;
	shown->base_rtt_us = r->base;
}

SEC("struct_ops") void ratcp_grow(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct ratcp *r = own_state(sk);
	u32 rate_window = r->rate_window, acked = args[2];

	if (rate_window && paces && grows_fast)
		tcp(sk)->snd_ssthresh = rate_window;
	if (r->limit == 0 && r->undrained) {
		tcp(sk)->snd_ssthresh = MAX(tcp(sk)->snd_ssthresh, r->undrained);
		r->undrained = 0;
	}
	if (grows_fast || !rate_window || tcp(sk)->packets_out + acked <= tcp(sk)->snd_cwnd)
		tcp_reno_cong_avoid(sk, args[1], acked);
	if (rate_window && tcp(sk)->snd_cwnd > rate_window)
		tcp(sk)->snd_cwnd = tcp(sk)->snd_ssthresh = rate_window;
}

// A loss does not halve: the routers say what the path can carry.
SEC("struct_ops") u32 ratcp_ssthresh(u64 *args)
{
	struct sock *sk = (void *)args[0];
	u32 window = tcp(sk)->snd_cwnd, rate_window = ((struct ratcp *)own_state(sk))->rate_window;

	return MAX(rate_window ? MIN(window, rate_window) : window / 2, MIN_THRESHOLD);
}

SEC("struct_ops") void ratcp_state(u64 *args)
{
	struct sock *sk = (void *)args[0];
	struct ratcp *r = own_state(sk);

	r->repairing = (u8)args[1] == TCP_CA_LOSS;
	if (r->repairing && r->rate_window) {
		tcp(sk)->snd_ssthresh = r->rate_window;
		r->limit = 0;
	}
}

SEC("struct_ops") u32 ratcp_undo(u64 *args) { return tcp_reno_undo_cwnd((void *)args[0]); }

// The window stays full while a repair is lost and repeated. The usual send buffer, of two windows, would stall it.
SEC("struct_ops") u32 ratcp_buffer(u64 *args) { return 4; }

SEC(".struct_ops.link") struct tcp_congestion_ops ratcp = {
	.init = ratcp_init,
	.pkts_acked = ratcp_acked,
	.cong_avoid = ratcp_grow,
	.ssthresh = ratcp_ssthresh,
	.set_state = ratcp_state,
	.undo_cwnd = ratcp_undo,
	.sndbuf_expand = ratcp_buffer,
};
