package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
)

func fitCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "fit CAPTURE",
		Short: "Turn a capture of a TCP transfer into a scenario",
		Long: "Prints a scenario with the rate, delay, buffer and random loss of the path that the largest\n" +
			"TCP transfer of a capture took. Its comments say how near a replay in sim came, and what\n" +
			"the capture cannot tell.\n\n" +
			"CAPTURE is pcap or pcapng from either end, also in gzip, or - for standard input.",
		Example: "  wale fit slow.pcap > slow.yaml && wale run slow.yaml --mode sim\n" +
			"  wale fit office.pcapng --from 192.0.2.1:443",
		Args: cobra.ExactArgs(1),
	}
	options := harness.FitOptions{Log: os.Stderr}
	command.Flags().StringVar(&options.From, "from", "", "the `end` that sent the data: an address, a port, or ADDRESS:PORT")
	command.Flags().StringVar(&options.To, "to", "", "the `end` that received it")
	command.RunE = func(command *cobra.Command, args []string) error {
		text, err := harness.Fit(command.Context(), args[0], options)
		if err == nil {
			_, err = os.Stdout.Write(text)
		}
		return err
	}
	return command
}
