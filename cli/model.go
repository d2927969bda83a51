package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
)

func modelCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "model [NAME [key=value[,value...]]...]",
		Short: "Solve one of the papers' analytic models, or list them",
		Example: "  wale model padhye --inputs\n" +
			"  wale model padhye loss=0.1%,1%,5%\n" +
			"  wale model vegas-delta-dynamics delta=2.4ms --course > queue.csv",
	}
	csv := command.Flags().Bool("csv", false, "print CSV, with all digits")
	course := command.Flags().Bool("course", false, "print each step of a model that iterates, as CSV")
	inputs := command.Flags().Bool("inputs", false, "list the model's inputs and their defaults")
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			warnIfGiven(command, "no model is named", "csv", "course", "inputs")
			return listModels()
		}
		if *inputs {
			if shown, err := showOptions(args[0], func(key string) bool { return key == "model" }); shown {
				const why = "--inputs lists the inputs, and solves nothing"
				warnIfGiven(command, why, "csv", "course")
				for _, input := range args[1:] {
					warnUnused(input, why)
				}
				return err
			}
		}
		predictions, err := harness.Predict(args[0], args[1:]...)
		var text string
		switch {
		case err != nil:
		case *course:
			text, err = predictions.CourseCSV()
		case *csv:
			text = predictions.CSV()
		default:
			text = predictions.String()
		}
		fmt.Print(text)
		return err
	}
	return command
}

func listModels() error {
	out := newColumns()
	for _, entry := range harness.Entries() {
		if entry.Key == "model" {
			fmt.Fprintf(out, "%s\t%s\n", entry.Name, entry.Summary)
		}
	}
	fmt.Fprintln(out, "\n`wale model NAME --inputs` lists what a model takes.")
	return out.Flush()
}
