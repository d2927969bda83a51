package scenario

import (
	"fmt"
	"strconv"

	"github.com/wale/wale/internal/plaintext"
)

func encodingWarnings(source string, data []byte) []string {
	if line := plaintext.FirstGuess(data); line > 0 {
		return []string{fmt.Sprintf("%s:%d: this is not UTF-8, so Windows-1252 is assumed; if letters come out wrong, save the file as UTF-8", source, line)}
	}
	return nil
}

// commaWarnings finds [0,5%, 1%], where a bare number is followed by a comma and at once by a quantity.
func commaWarnings(sweep *node) (warnings []string) {
	for v, values := range sweep.items {
		for i := 1; i < len(values.items); i++ {
			whole, rest := values.items[i-1], values.items[i]
			isJoined := whole.at.Line == rest.at.Line && rest.at.Column == whole.at.Column+len(whole.text)+1
			if isJoined && digits.MatchString(whole.text) && rest.text != "" && digits.MatchString(rest.text[:1]) && !isNumber(rest.text) {
				warnings = append(warnings, fmt.Sprintf("%v: %s has the two values %s and %s; write %[3]s.%[4]s for one, or a space after the comma",
					whole.at, sweep.keys[v].text, whole.text, rest.text))
			}
		}
	}
	return warnings
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}
