package experiments

// Exhibit is a figure, a table or a proposal of a paper.
type Exhibit struct {
	Name, Shows string
	// Experiments name those that stand for it.
	Experiments []string
	// Remark says why there are none, or what they leave out.
	Remark string
}

func tested(name, shows string, experiments ...string) Exhibit {
	return Exhibit{Name: name, Shows: shows, Experiments: experiments}
}

func untested(name, shows, why string) Exhibit { return Exhibit{Name: name, Shows: shows, Remark: why} }

func (e Exhibit) but(remark string) Exhibit {
	e.Remark = remark
	return e
}

const (
	aDesign     = "It describes the protocol, and has no data."
	aDerivation = "It illustrates the analysis, and has no data."
	aBackground = "It is background, and has no data."
	neverBuilt  = "The paper proposes it, but does not build it."
)

func exhibitsOf(paper string) []Exhibit {
	switch paper {
	case "alpha-wired":
		return alphaWiredExhibits()
	case "alpha-wireless":
		return alphaWirelessExhibits()
	case "ratcp":
		return ratcpExhibits()
	case "vegas-delta":
		return vegasExhibits()
	case "sstp":
		return sstpExhibits()
	}
	return nil
}

func alphaWiredExhibits() []Exhibit {
	const peaks, buffer, losses = "alpha-wired-peaks", "alpha-wired-buffer", "alpha-wired-losses"
	return []Exhibit{
		untested("Fig. 1", "The scheme", aDesign),
		tested("Figs. 2-4", "Pseudocode of sender, receiver and router", "alpha-wired-readings").but("It runs several readings of the code, one of them as printed."),
		untested("Figs. 5-6", "The fluid model, and one cycle of it", aDerivation),
		tested("Figs. 7-8", "Losses and efficiency against α", "alpha-wired-efficiency"),
		tested("Fig. 9", "Two flows' α converge (Examples 1 and 2)", "alpha-wired-convergence", "alpha-wired-lock"),
		tested("Fig. 10", "The simulated network", peaks, buffer, losses),
		tested("Figs. 11-12, a and b", "Rates and queue, with α-control and without", peaks, "alpha-wired-readings"),
		tested("Figs. 11-12, c", "Each flow's part of the buffer", buffer),
		tested("Figs. 11-12, d", "The queue in a buffer that overflows", losses),
		untested("Figs. 13-14", "The two cases in the proof of the losses", aDerivation),
		tested("Table I", "Losses and efficiency of three flows", losses, "alpha-wired-readings"),
		tested("Table II", "Time and loss for files of 20 sizes", "alpha-wired-files", "alpha-wired-files-readings"),
		untested("Theorem 2", "The α law is the optimal linear one", "It is a proof about all linear laws. Its examples are Fig. 9."),
	}
}

func alphaWirelessExhibits() []Exhibit {
	return []Exhibit{
		untested("Fig. 1", "The scheme", aDesign),
		tested("Fig. 2", "The model's network, with a wireless last hop", "alpha-wireless-model", "alpha-wireless-last-hop"),
		tested("Fig. 3", "Losses and efficiency against α and random loss", "alpha-wireless-model"),
		tested("Fig. 4a", "The simulated network", "alpha-wireless-trace").but("We have the paper's text but not its drawings, so the settings that only the drawing gives are our choice."),
		tested("Fig. 4b", "Throughput of α-control and Reno", "alpha-wireless-shared", "alpha-wireless-trace", "alpha-wireless-readings"),
		tested("Fig. 4c", "Reno's window and the queue over time", "alpha-wireless-trace"),
		tested("Abstract", "It shares a wired link with Reno", "alpha-wireless-loss-free").but("The paper shows no such experiment."),
		tested("Abstract", "It repairs the losses of handoffs", "alpha-wireless-handoffs").but("The paper shows no such experiment."),
	}
}

func ratcpExhibits() []Exhibit {
	const table = "ratcp-table"
	return []Exhibit{
		untested("Figs. 1-2", "The queueing model and its Markov process", aDerivation),
		tested("Fig. 3", "The testbed, with RATCP inside Linux", "ratcp-linux"),
		tested("Figs. 4-6", "Efficiency and throughput beside sessions", table).but("They plot the numbers of Table I. Efficiency is throughput over the mean fair rate, and we show the throughput."),
		tested("Table I", "Throughput beside sessions, analysed and measured", table, "ratcp-table-readings", "ratcp-linux"),
		tested("Fig. 7", "Throughput under random loss", "ratcp-loss", "ratcp-linux"),
		tested("Fig. 8", "Two flows with unlike round trips", "ratcp-fairness"),
		tested("Fig. 9", "RATCP beside Reno", "ratcp-versus-reno"),
		tested("Figs. 10-11", "Throughput and retransmissions of web transfers", "ratcp-web", "ratcp-web-readings"),
		tested("Figs. 12-13", "The courses of single sessions, and how they vary", "ratcp-sessions", "ratcp-web"),
		tested("Fig. 14", "Web transfers under random loss", "ratcp-web-loss", "ratcp-web-readings"),
		tested("Section V-D", "The same with files of 1 MB", "ratcp-web-large").but("The paper gives no figure for it."),
		untested("Fig. 15", "RATCP in a proxy before a satellite link", neverBuilt),
		untested("Section VI", "Rates from the receiver's estimate, or from REM's marks", neverBuilt),
		untested("Fig. 16", "Slow start in the model", aDerivation),
	}
}

func vegasExhibits() []Exhibit {
	return []Exhibit{
		untested("Fig. 1", "The model's network", "It has no data. Every experiment here uses that network."),
		tested("Fig. 2", "The region of stable δ, by the number of flows", "vegas-delta-region-flows"),
		tested("Fig. 3", "The region of stable δ, by the link's rate", "vegas-delta-region-rate"),
		tested("Figs. 4-7", "Just inside and just outside that region", "vegas-delta-limit", "vegas-delta-readings"),
		tested("Fig. 8", "δ against convergence, by the delay", "vegas-delta-gain-delay"),
		tested("Figs. 9-10", "δ against convergence, by flows and by rate", "vegas-delta-gain-load"),
		tested("Figs. 11-12", "The queue with the optimal δ", "vegas-delta-stability"),
		tested("Figs. 13-15", "Simulations with a stable, an unstable and the optimal δ", "vegas-delta-stability", "vegas-delta-fairness", "vegas-delta-readings"),
		tested("Figs. 16-17", "Flows leave and return", "vegas-delta-flows"),
		tested("Figs. 18-20", "The delay changes", "vegas-delta-delay"),
		tested("Figs. 21-22", "The buffer and the γ that changing flows need", "vegas-delta-buffer"),
		untested("Section 7", "Packet pairs estimate the link's rate", "The paper's own runs take the rate as known, and it cancels out of the optimal δ."),
	}
}

func sstpExhibits() []Exhibit {
	return []Exhibit{
		untested("Figs. 1-3", "A scenario, a taxonomy, and what a window is", aBackground),
		untested("Figs. 4-10", "The structure, packets, rate control and window control", aDesign),
		tested("Section 3.4", "A slow consumer, and the window that follows it", "sstp-consumer").but("Our consumer keeps one speed, so the window never grows back."),
		tested("Fig. 11", "The delay of a segment, and its analysis", "sstp-delay").but("The paper prints no values of it."),
		untested("Fig. 12", "A cycle of the analysis of throughput", aDerivation),
		tested("Fig. 13", "The simulated network", "sstp-window"),
		tested("Fig. 14", "Efficiency against the window, analysed and simulated", "sstp-window", "sstp-long-path"),
		untested("Figs. 15-16", "Hard and soft ACK", aDesign),
		tested("Fig. 17", "A window larger than the buffer", "sstp-advertise", "sstp-long-path"),
		tested("Figs. 18-19", "Hard against soft ACK, in efficiency and delay", "sstp-ack"),
		untested("Fig. 20", "Its place in the kernel of SunOS", aDesign),
		tested("Table 1", "Processing time for a packet, and the comparison with TCP", "sstp-versus-tcp").but(
			"It tests the paper's conclusion, that SSTP beats TCP on long, fast paths. The times themselves belong to the paper's workstation and code; " +
				"BenchmarkPacket in protocols/sstp times ours."),
	}
}
