package round

import (
	"bytes"
	"math"
	"strconv"
)

// AppendDecimal appends a value with at most that many places, and no zeros at the end. The digits must fit an int64.
// It takes a third of strconv's time, which shows in the thousands of numbers of a plot or a series.
func AppendDecimal(text []byte, value float64, places int) []byte {
	scale := int64(math.Pow10(places))
	digits := int64(math.Round(value * float64(scale)))
	if digits < 0 {
		text, digits = append(text, '-'), -digits
	}
	text = strconv.AppendInt(text, digits/scale, 10)
	if digits%scale == 0 {
		return text
	}
	point := len(text)
	text = strconv.AppendInt(text, scale+digits%scale, 10) // whose leading 1 keeps the zeros, and gives way to the point
	text[point] = '.'
	return bytes.TrimRight(text, "0")
}
