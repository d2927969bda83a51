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
		options := optionsOf(args[0], func(key string) bool { return key == "model" })
		if *inputs && options != "" {
			const why = "--inputs lists the inputs, and solves nothing"
			warnIfGiven(command, why, "csv", "course")
			for _, input := range args[1:] {
				warnUnused(input, why)
			}
			_, err := fmt.Print(options)
			return err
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
	_, err := fmt.Println(listEntries("model", "") + "\n`wale model NAME --inputs` lists what a model takes.")
	return err
}
