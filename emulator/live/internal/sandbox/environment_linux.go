package sandbox

import "strings"

// A user's variables may hold secrets, so they stay out of the supervisor's arguments, which anyone can read.
// They go in its environment, under names that mean nothing to it.
const privatePrefix = "WALE_FOR_COMMAND_"

func disguise(variables []string) []string {
	disguised := make([]string, len(variables))
	for i, variable := range variables {
		disguised[i] = privatePrefix + variable
	}
	return disguised
}

// undisguise works in place. The disguised variables are last, and so prevail.
func undisguise(environment []string) []string {
	for i, variable := range environment {
		environment[i] = strings.TrimPrefix(variable, privatePrefix)
	}
	return environment
}
