package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
)

const timeoutHelp = "give up after a silence of this `TIME` (default: 30s)"

func sendCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "send --protocol NAME FILE HOST:PORT",
		Short: "Send a file to wale recv with one of our protocols",
		Long: "Send a file to wale recv with one of our protocols, over IPv4, and compare SHA-256.\n" +
			"alpha needs a marking router, sstp needs --rate, and our TCPs need CAP_NET_RAW.",
		Example: "  wale exec --rate 10Mbit --delay 20ms --loss 1% --server 'wale recv --listen server:9000 out.bin' \\\n" +
			"    -- wale send --protocol alpha in.bin server:9000",
		Args: cobra.ExactArgs(2),
	}
	job, flags := harness.Sending{Log: os.Stderr}, command.Flags()
	flags.StringVar(&job.Protocol, "protocol", "", "`NAME`: alpha, sstp, ratcp, vegas-delta or another of our TCPs")
	flags.StringArrayVar(&job.Options, "set", nil, "`key=value` for an option of the protocol")
	flags.StringVar(&job.Rate, "rate", "", "for sstp: the rate of the path, such as `10Mbit`")
	flags.StringVar(&job.Timeout, "timeout", "", timeoutHelp)
	command.RunE = func(command *cobra.Command, args []string) error {
		if job.Protocol == "" {
			return usageError{errors.New("choose a protocol with --protocol: alpha, sstp, ratcp, vegas-delta or another of our TCPs")}
		}
		warnOfReplaced(job.Options)
		job.Path, job.To = args[0], args[1]
		receipt, err := harness.Send(command.Context(), job)
		if err == nil {
			fmt.Println("sent", receipt)
		}
		return err
	}
	return command
}

func recvCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "recv --listen HOST:PORT FILE",
		Short: "Receive one file from wale send",
		Long: "Receive one file from wale send, over IPv4. FILE appears only once it is whole and its SHA-256 matches.\n" +
			"The first to reach the address may send it: nothing is authenticated or encrypted.",
		Example: "  wale recv --listen server:9000 out.bin",
		Args:    cobra.ExactArgs(1),
	}
	job, flags := harness.Receiving{Log: os.Stderr}, command.Flags()
	flags.StringVar(&job.Listen, "listen", "", "`HOST:PORT` to listen on, for TCP and UDP; 0.0.0.0 is every address")
	flags.BoolVar(&job.Overwrite, "overwrite", false, "replace FILE if it exists")
	flags.StringVar(&job.MaxSize, "max-size", "", "refuse a file above this size, such as `1GB` (default: the free space)")
	flags.StringVar(&job.Timeout, "timeout", "", timeoutHelp)
	command.RunE = func(command *cobra.Command, args []string) error {
		if job.Listen == "" {
			return usageError{errors.New("say where to listen with --listen HOST:PORT; there is no default")}
		}
		job.Path = args[0]
		receipt, err := harness.Receive(command.Context(), job)
		if err == nil {
			fmt.Println("received", receipt)
		}
		return err
	}
	return command
}
