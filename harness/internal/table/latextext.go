package table

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/wale/wale/internal/plaintext"
)

// latexLetters has what plain LaTeX would act on, or can show only by a command.
var latexLetters = func() map[rune]string {
	letters := map[rune]string{
		'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
		'†': `\dag{}`, '‡': `\ddag{}`, '§': `\S{}`, '¶': `\P{}`, '–': `\textendash{}`, '—': `\textemdash{}`, '…': `\dots{}`, '\u00a0': "~",
		'‘': "{`}", '’': "'", '“': "``", '”': "''", '−': "$-$", '°': `$^\circ$`, '²': "$^2$", '³': "$^3$", '√': `$\surd$`,
		'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
	}
	for _, r := range "{}$&#%_" {
		letters[r] = `\` + string(r)
	}
	// After a rule or a line's end, the first three would be read as its argument.
	for _, r := range "[]*`" {
		letters[r] = "{" + string(r) + "}"
	}
	for pair := range strings.FieldsSeq(`±pm ≈approx ≥geq ≤leq ≠neq ×times ÷div ·cdot →to ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow ∞infty ∑sum ∂partial ∆Delta
		αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi πpi ρrho ςvarsigma σsigma τtau υupsilon
		φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega`) {
		runes := []rune(pair)
		letters[runes[0]] = `$\` + string(runes[1:]) + "$"
	}
	for i, r := range []rune("ΑΒΕΖΗΙΚΜΝΟΡΤΧο") {
		letters[r] = string("ABEZHIKMNOPTXo"[i])
	}
	return letters
}()

var latexAccents = map[rune]string{
	'\u0300': "`", '\u0301': "'", '\u0302': "^", '\u0303': "~", '\u0304': "=", '\u0306': "u", '\u0307': ".", '\u0308': `"`, '\u030a': "r", '\u030b': "H", '\u030c': "v", '\u0327': "c",
}

func latexOf(r rune) (text string, known bool) {
	text, known = latexLetters[r]
	if known {
		return text, true
	}
	parts := []rune(norm.NFD.String(string(r)))
	if len(parts) == 2 && parts[0] < unicode.MaxASCII && unicode.IsLetter(parts[0]) && latexAccents[parts[1]] != "" {
		return fmt.Sprintf(`\%s{%c}`, latexAccents[parts[1]], parts[0]), true
	}
	return string(r), r < unicode.MaxASCII
}

// CanTypeset reports whether pdfLaTeX shows a letter. Others need XeLaTeX or LuaLaTeX, with a font that has them.
func CanTypeset(letter rune) bool {
	_, known := latexOf(letter)
	return known
}

func escapeLaTeX(text string) string {
	var out, foreign strings.Builder
	// pdfLaTeX would stop at such letters, so it gets a question mark.
	flush := func() {
		if foreign.Len() > 0 {
			out.WriteString(`\ifdefined\Umathchar{` + foreign.String() + `}\else?\fi{}`)
			foreign.Reset()
		}
	}
	for _, r := range norm.NFC.String(plaintext.Line(text)) {
		if text, known := latexOf(r); known {
			flush()
			out.WriteString(text)
		} else {
			foreign.WriteString(text)
		}
	}
	flush()
	// A row that began with a parenthesis would lend it to a rule of booktabs.
	return "{" + strings.ReplaceAll(out.String(), "--", "-{}-") + "}"
}
