package cli

import (
	"cmp"
	"errors"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func execCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "exec [flags] [--] [PROGRAM [ARGUMENT...]]",
		Short: "Test a program, or open a shell, behind one emulated link",
		Long: "Run a program, or a shell, on host client, across one link from host server.\n" +
			"The hosts reach nothing else, but by --forward or --outside. The exit status is the program's.\n" +
			"`wale set` and `wale watch` steer and show the link while it runs.",
		Example: "  wale exec --rate 10Mbit --delay 20ms --server 'iperf3 -s' -- iperf3 -c server\n" +
			"  wale exec --profile lte --forward 3000 -- curl http://localhost:3000/\n" +
			"  wale exec --trace up.trace --set 'reverse={trace: down.trace}' --queue codel --out results/lte",
	}
	execution, options, flags := harness.Execution{}, harness.Options{Log: os.Stderr}, command.Flags()
	flags.SetInterspersed(false)
	addSettingFlags(command, &execution.Link)
	flags.StringSliceVar(&execution.Forward, "forward", nil,
		"lead localhost:`PORT` and server:PORT across the link to the machine's own port; or HOST:PORT, or PORT:HOST:PORT; may be repeated")
	flags.BoolVar(&execution.Outside, "outside", false, "reach whatever this machine can, DNS included, across the link; needs slirp4netns")
	flags.StringVar(&execution.Congestion, "congestion", "", "the `ALGORITHM` of both hosts' TCP: any of the kernel's, or as root ratcp or vegas-delta")
	addBPFFlag(command, &options)
	flags.StringVar((*string)(&options.Mode), "mode", string(results.Live), "live, or vm for virtual time and no terminal")
	addKernelFlag(command, &options)
	settings := flags.StringArray("set", nil, "`key=value` for any other setting of the link; reverse is from server to client")
	flags.StringVar(&execution.Server, "server", "", "shell `COMMAND` for host server; the program waits until it listens")
	flags.StringVar(&options.Out, "out", "", "keep results, captures and the server's output in this `DIR`")
	flags.StringVar((*string)(&options.Capture), "pcap", "", "with --out: headers, full or off (default: headers)")
	addEventsFlag(command, &options, "with --out: ")

	command.RunE = func(command *cobra.Command, args []string) error {
		inGuest, err := isVM(options.Mode)
		if err != nil {
			return err
		}
		if inGuest && len(args) == 0 && term.IsTerminal(int(os.Stdin.Fd())) {
			return usageError{errors.New("a guest of vm mode has no terminal for a shell, since its clock would not wait for you; name a program")}
		}
		if !inGuest {
			if code, ran := harness.Elevate(); ran {
				return exitCode(code)
			}
		}
		execution.Args, execution.Link = args, append(execution.Link, *settings...)
		warnOfReplaced(execution.Link)
		if options.Out == "" && options.Capture != harness.CaptureOff {
			warnIfGiven(command, "captures are kept only with --out", "pcap")
		}
		if options.Out == "" {
			warnIfGiven(command, "events are kept only with --out", "events")
		}
		if len(args) == 0 {
			execution.Args = []string{cmp.Or(os.Getenv("SHELL"), "/bin/sh")}
		}
		ctx := standInForProgram(command)
		status, err := harness.Exec(ctx, execution, options)
		if ctx.Signal() != 0 {
			return statusAfter(ctx.Signal())
		}
		return cmp.Or(err, error(exitCode(status)))
	}
	return command
}

// addSettingFlags adds the flags of link settings. Each that is given adds key=value to link.
func addSettingFlags(command *cobra.Command, link *[]string) {
	for _, setting := range harness.LinkSettings() {
		name := strings.ReplaceAll(setting.Key, "_", "-")
		give := func(value string) { *link = append(*link, setting.Key+"="+value) }
		switch {
		case setting.IsSwitch:
			command.Flags().BoolFunc(name, setting.Help, func(value string) error {
				on, err := strconv.ParseBool(value)
				give(strconv.FormatBool(on))
				return err
			})
		case setting.HasFlag:
			command.Flags().Func(name, setting.Help, func(value string) error {
				give(value)
				return nil
			})
		}
	}
}
