package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
)

func runCommand() *cobra.Command {
	options := harness.Options{Log: os.Stderr}
	command := &cobra.Command{
		Use:   "run [FILE or NAME]",
		Short: "Run a scenario file or a built-in experiment (default: " + experiments.Default + ")",
		Example: "  wale run\n" +
			"  wale run --mode sim --set loss=0.1%,2% --set repeats=10\n" +
			"  wale run --mode vm\n" +
			"  wale run my.yaml --out results/mine --strict",
		Args: cobra.MaximumNArgs(1),
	}
	overrides := addSetFlag(command)
	flags := command.Flags()
	flags.StringVar((*string)(&options.Mode), "mode", string(results.Live), "live (network namespaces, real time), sim (virtual time) or vm (virtual time for Linux and programs too, under QEMU)")
	addRunFlags(command, &options)
	addBPFFlag(command, &options)
	flags.StringVar((*string)(&options.Capture), "pcap", "", "headers, full or off (default: headers, and off in sim)")
	addEventsFlag(command, &options, "")
	addShardFlag(command, &options, "runs")
	flags.BoolVar(&options.Resume, "resume", false, "go on with the folder of --out, and run only what it lacks")
	strict := addStrictFlag(command)

	command.RunE = func(command *cobra.Command, args []string) error {
		if strings.EqualFold(string(options.Mode), string(results.Live)) {
			if code, ran := harness.Elevate(); ran {
				return exitCode(code)
			}
		}
		scenario, err := load(append(args, experiments.Default)[0], *overrides)
		if err != nil {
			return err
		}
		warnOfRetries(command, options.Mode)
		warnOfReplaced(*overrides)
		options.Strict = *strict
		report, err := harness.Run(command.Context(), scenario, options)
		if report == nil {
			return err
		}
		fmt.Print(report)
		pointTo(report)
		if err == nil && !report.Passed(*strict) {
			return exitFailed
		}
		return err
	}
	return command
}

func pointTo(report *harness.Report) {
	if report.Saved {
		fmt.Fprintln(os.Stderr, "\nResults are in", plaintext.Line(report.Dir), "(open report.html)")
	}
}

func addRunFlags(command *cobra.Command, options *harness.Options) {
	flags := command.Flags()
	flags.StringVar(&options.Out, "out", "", "results folder, empty or new (default: a new one under results/runs)")
	flags.IntVar(&options.Jobs, "jobs", 0, "runs at once (default: as many as this machine keeps faithful)")
	addKernelFlag(command, options)
	flags.IntVar(&options.Retries, "retries", 2, "how often at most to try a degraded run again, where that can help")
}

func addKernelFlag(command *cobra.Command, options *harness.Options) {
	command.Flags().StringVar(&options.Kernel, "kernel", "", "for vm mode, the `PATH` of a kernel's image or of its unpacked package (default: one of this machine's)")
}

// isVM takes the flag --mode of a command that needs Linux.
func isVM(mode results.Mode) (bool, error) {
	switch results.Mode(strings.ToLower(string(mode))) {
	case results.VM:
		return true, nil
	case results.Live, "":
		return false, nil
	default:
		return false, usageError{fmt.Errorf("mode: %q is neither live nor vm", mode)}
	}
}

func addShardFlag(command *cobra.Command, options *harness.Options, what string) {
	command.Flags().Func("shard", "run only share `I/N` of the "+what+", with I from 1; `wale report` merges shards", func(text string) error {
		number, of, _ := strings.Cut(text, "/")
		var numberErr, ofErr error
		options.Shard.Number, numberErr = strconv.Atoi(number)
		options.Shard.Of, ofErr = strconv.Atoi(of)
		if numberErr != nil || ofErr != nil || options.Shard.Of < 1 {
			return errors.New("write it like 2/8")
		}
		return nil
	})
}

var looksLikeStretch = regexp.MustCompile(`^(\d[\d.]*\pL+\.\.|\.\.\d)[\d.]*\pL*$`)

func addEventsFlag(command *cobra.Command, options *harness.Options, condition string) {
	flags := command.Flags()
	flags.StringVar(&options.Events, "events", "", condition+"write each drop, ACK and other event to events.csv; --events=2s..3s keeps that `STRETCH` of time")
	flags.Lookup("events").NoOptDefVal = "all"
	checkArgs := command.Args
	command.Args = func(command *cobra.Command, args []string) error {
		if i := slices.IndexFunc(args, looksLikeStretch.MatchString); i >= 0 && options.Events == "all" && command.ArgsLenAtDash() < 0 {
			return fmt.Errorf("a stretch of time needs an equals sign: --events=%s", args[i])
		}
		if checkArgs == nil {
			return nil
		}
		return checkArgs(command, args)
	}
}

func addBPFFlag(command *cobra.Command, options *harness.Options) {
	command.Flags().BoolVar(&options.AllowBPF, "allow-bpf", false, "let linux-bpf put the code of its object file into the kernel")
}

func addStrictFlag(command *cobra.Command) *bool {
	return command.Flags().Bool("strict", false, "also exit 1 if a run stays degraded or cuts a command short, or an expectation could not be tested")
}

func addSetFlag(command *cobra.Command) *[]string {
	return command.Flags().StringArray("set", nil, "`key=value` for a sweep variable, a top-level key, or the bottleneck's rate, delay, buffer, queue, loss or jitter; may be repeated")
}

// load prefers a file to a built-in experiment of the same name.
func load(name string, overrides []string) (*harness.Scenario, error) {
	info, statErr := os.Stat(name)
	text, err := experiments.Text(name)
	switch {
	case err == nil && (statErr != nil || info.IsDir()):
		return harness.Parse(name, text, overrides...)
	case errors.Is(statErr, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`):
		return nil, usageError{fmt.Errorf("no such file, and %w (`wale list` has them all)", err)}
	}
	return harness.Load(name, overrides...)
}
