package experiments

import (
	"slices"
	"strings"

	"github.com/wale/wale/internal/spelling"
)

// Paper is the experiments of one paper, whose names start with its own.
type Paper struct {
	Name, Title string
	Experiments []string
	// Picture is the plot that stands for it in the published results, and Highlights name its main claims.
	Picture    string
	Highlights []string
	// Exhibits are all its figures and tables, and what it proposes without building it.
	Exhibits []Exhibit
}

// Papers returns the papers, and last the experiments that are from none.
func Papers() []Paper {
	papers := []Paper{
		{
			Name: "alpha-wired", Title: "Zhang and Shin: Second-Order Rate-Based Flow Control with Decoupled Error Control for High-Throughput Transport Protocols",
			Picture: "alpha-wired-peaks/bottleneck-queue-over-time-control-alpha-control.svg",
			Highlights: []string{
				"α-control has lower peaks than a fixed α once a join has settled", "α-control's loss does not grow with the file",
				"α-control holds the peak near its goal of 300 packets", "α-control delivers 10% more than a fixed α",
			},
		},
		{
			Name: "alpha-wireless", Title: "Zhang, Chen and Guizani: Second-Order Rate-Control Based Transport Protocols Over Mobile Wireless Networks",
			Picture: "alpha-wireless-last-hop/goodput-protocol-alpha.svg",
			Highlights: []string{
				"Random loss holds Reno back although the queue is far below the buffer (Fig. 4c)", "α-control has over ten times Reno's throughput",
				"α-control's throughput is independent of random loss", "α-control is TCP-compatible in bandwidth",
			},
		},
		{
			Name: "ratcp", Title: "Karnik and Kumar: Performance of TCP Congestion Control With Explicit Rate Feedback",
			Picture: "ratcp-table/reno-experiment-recovery-reno-sender-ratcp-beta-1.svg",
			Highlights: []string{
				"RATCP's throughput is that of Table I", "RATCP flows get equal throughputs whatever their round trips",
				"RATCP-Reno keeps above 85 kB/s over a wide range of loss", "At 0.2 arrivals a second RATCP-Reno leads Reno by a tenth, as in Table I",
				"RATCP's throughput varies less between sessions than TCP's",
			},
		},
		{
			Name: "vegas-delta", Title: "Ohsaki, Murata, Ushio and Miyahara: A control theoretical analysis of a window-based flow control mechanism in TCP/IP networks",
			Picture: "vegas-delta-delay/bottleneck-queue-over-time-delta-auto.svg",
			Highlights: []string{
				"The optimal δ settles the queue in about 50 ms (Figs. 11, 12)", "δ = 3 makes the queue oscillate drastically (Fig. 14)",
				"Just inside the limit the queue converges within 500 ms (Fig. 4)", "Inside the model's region the queue is steady (Figs. 2, 3)",
			},
		},
		{
			Name: "sstp", Title: "Gong and Parulkar: A Two-Level Flow Control Scheme for High Speed Networks",
			Picture: "sstp-window/efficiency-loss-1pct.svg",
			Highlights: []string{
				"More loss needs a larger window", "A window of 2.5 w_a is almost perfect up to 1% loss", "The analysis is quite accurate up to 1% loss",
			},
		},
		{Name: "today", Title: "Today's networks", Picture: "compare/goodput-by-loss.svg"},
	}
	for i := range papers {
		papers[i].Exhibits = exhibitsOf(papers[i].Name)
	}
	for _, name := range Names() {
		i := slices.IndexFunc(papers, func(p Paper) bool { return strings.HasPrefix(name, p.Name+"-") })
		if i < 0 {
			i = len(papers) - 1
		}
		papers[i].Experiments = append(papers[i].Experiments, name)
	}
	return papers
}

// Choose returns the experiments that the names of papers or experiments stand for. No name stands for all.
func Choose(names ...string) ([]string, error) {
	if len(names) == 0 {
		return Names(), nil
	}
	meanings, valid := map[string][]string{}, []string{}
	for _, paper := range Papers() {
		meanings[paper.Name], valid = paper.Experiments, append(valid, paper.Name)
	}
	for _, name := range Names() {
		meanings[name], valid = []string{name}, append(valid, name)
	}
	var chosen []string
	for _, name := range names {
		meant, known := meanings[strings.ToLower(name)]
		if !known {
			return nil, spelling.Unknown("paper or experiment", name, valid)
		}
		chosen = append(chosen, meant...)
	}
	return chosen, nil
}
