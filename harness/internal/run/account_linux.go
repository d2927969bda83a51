package run

import (
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/units"
)

// kernelAccount reads what a sending socket waits for from TCP_INFO.
type kernelAccount struct {
	sender *live.TCPSender
	info   unix.TCPInfo
	cuts   sending.Cuts
}

// Account implements sending.Accountable.
func (k *kernelAccount) Account() sending.State {
	info, err := k.read()
	if err != nil {
		return sending.State{}
	}
	k.followCuts(info)
	k.info = *info

	state := sending.State{
		Wait: sending.Controller, Repairing: info.Ca_state >= caRecovery, Flight: int(info.Unacked), Window: int(info.Snd_cwnd), Cuts: k.cuts,
	}
	segment := units.Bytes(info.Snd_mss)
	switch {
	case info.Bytes_acked == 0:
		state.Wait = sending.Opening
	case info.Notsent_bytes == 0:
		state.Wait = sending.NoData
	case sending.Fills(units.Bytes(info.Unacked)*segment, units.Bytes(info.Snd_wnd), segment):
		state.Wait = sending.PeerWindow
	}
	return state
}

// Timeouts implements sending.TimeoutCounter. It is zero before Linux 6.7.
func (k *kernelAccount) Timeouts() int {
	info, err := k.read()
	if err != nil {
		return 0
	}
	return int(info.Total_rto)
}

func (k *kernelAccount) read() (*unix.TCPInfo, error) {
	return unix.GetsockoptTCPInfo(k.sender.Descriptor(), unix.IPPROTO_TCP, unix.TCP_INFO)
}

// The kernel's tcp_ca_state is at least this while it repairs a loss.
const caRecovery = 3

// followCuts sees a cut in a new threshold, which BBR leaves alone. Without a retransmission, a mark or the end of slow start has set it.
func (k *kernelAccount) followCuts(info *unix.TCPInfo) {
	switch {
	case info.Snd_ssthresh == k.info.Snd_ssthresh:
	case info.Bytes_retrans > k.info.Bytes_retrans:
		k.cuts.OnLoss(int(max(k.info.Snd_cwnd, min(info.Snd_ssthresh, info.Snd_cwnd)+1)))
	case info.Delivered_ce > k.info.Delivered_ce:
		k.cuts = sending.Cuts{}
	}
}

// Counts returns those of the latest Account. Asking the sender would disturb its samples of the RTT.
func (k *kernelAccount) Counts() (sent, retransmitted int64) {
	return int64(k.info.Data_segs_out), int64(k.info.Total_retrans)
}
