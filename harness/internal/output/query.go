package output

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"

	"github.com/itchyny/gojq"
)

// Query finds the result of a jq expression, over the JSON values among the output's lines.
func Query(text string) (Expression, error) {
	_, _, err := compileQuery(text)
	return Expression{Text: text, IsQuery: true}, err
}

// compileQuery also returns the path to all that the query reads.
func compileQuery(text string) (code *gojq.Code, path []string, err error) {
	query, err := gojq.Parse(text)
	if err != nil {
		return nil, nil, fmt.Errorf("%q is not a jq expression, such as .time_total: %w", text, err)
	}
	code, err = gojq.Compile(query)
	if err != nil {
		return nil, nil, fmt.Errorf("%q: %w", text, err)
	}
	return code, pathOf(query), nil
}

func searchJSON(text string, printed []byte) (found, error) {
	code, path, err := compileQuery(text)
	if err != nil {
		return found{}, err
	}
	var last any
	trouble, noValue := errors.New("its standard output has no JSON"), fmt.Errorf("%s gives no value", text)
	for document := range documents(printed, path) {
		trouble = noValue
		answers := code.Run(document)
		for answer, more := answers.Next(); more; answer, more = answers.Next() {
			if err, failed := answer.(error); failed {
				trouble = fmt.Errorf("%s fails: %.200s", text, err.Error())
				break
			}
			if answer != nil {
				last = answer
			}
		}
	}
	if last == nil {
		return found{}, trouble
	}
	return figureOf(last)
}

// documents skips the lines that start no JSON, such as a program's banner.
func documents(printed []byte, path []string) func(yield func(any) bool) {
	return func(yield func(any) bool) {
		for rest := bytes.TrimPrefix(printed, []byte("\uFEFF")); len(rest) > 0; {
			decoded := pruned{path: path}
			decoder := json.NewDecoder(bytes.NewReader(rest))
			err := decoder.Decode(&decoded)
			document, after := decoded.value, rest[decoder.InputOffset():]
			switch syntax, isBroken := errors.AsType[*json.SyntaxError](err); {
			case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
				return
			case isBroken:
				// The pieces of a broken document are no documents.
				_, rest, _ = bytes.Cut(rest[max(syntax.Offset-1, 0):], []byte("\n"))
			case err != nil || !endsAValue(document, after):
				_, rest, _ = bytes.Cut(after, []byte("\n"))
			case !yield(document):
				return
			default:
				rest = after
			}
		}
	}
}

// endsAValue is false for a number or a word that only begins a line of prose.
func endsAValue(document any, after []byte) bool {
	switch document.(type) {
	case map[string]any, []any:
		return true
	}
	line, _, _ := bytes.Cut(after, []byte("\n"))
	return len(bytes.TrimSpace(line)) == 0
}

func figureOf(answer any) (found, error) {
	switch answer := answer.(type) {
	case string:
		return found{Figure: shorten(answer)}, nil
	case bool:
		if answer {
			return found{Figure: "1"}, nil
		}
		return found{Figure: "0"}, nil
	case float64, int, *big.Int, json.Number:
		return found{Figure: shorten(fmt.Sprint(answer))}, nil
	}
	return found{}, fmt.Errorf("it found %.60s, which is no number", gojq.Preview(answer))
}
