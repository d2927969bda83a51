package trace

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// The values of the key decimal.
const (
	point = "point"
	comma = "comma"
)

var (
	typography  = strings.NewReplacer("\u00a0", "", "\u202f", "", "−", "-")
	errNoNumber = errors.New("is not a number")
)

// column reads the figures in one column of a table.
type column struct {
	table *table
	index int
	to    *steps
	// decimal is empty until a figure has a point or a comma.
	decimal string
	// unitOf is nil if cells may have no units. Units remembers its answers.
	unitOf func(string) float64
	units  map[string]float64
	digits []byte
}

func (t *table) column(index int, o Options, unitOf func(string) float64, to *steps) *column {
	return &column{table: t, index: index, to: to, decimal: o.Decimal, unitOf: unitOf, units: map[string]float64{}}
}

func (c *column) cell(row []string) string {
	if c.index < len(row) {
		return row[c.index]
	}
	return ""
}

// complain says what is wrong with a row's cell.
func (c *column) complain(row []string, err error) error {
	return fmt.Errorf("%s, in %s, %w", quote(c.cell(row)), c.table.describe(c.index), err)
}

// read returns NaN for a missing figure. The unit is the cell's own, or zero.
func (c *column) read(row []string) (figure, unit float64, err error) {
	cell := c.cell(row)
	if isMissing(cell) {
		return math.NaN(), 0, nil
	}
	number, word := cutUnit(cell)
	if word != "" {
		unit = c.unitNamed(word)
		if unit == 0 {
			return c.readCompound(row)
		}
	}
	figure, err = c.parse(number)
	if errors.Is(err, errNoNumber) {
		err = c.complain(row, err)
	}
	return figure, unit, err
}

func (c *column) unitNamed(word string) float64 {
	if c.units[word] == 0 && c.unitOf != nil && !strings.ContainsAny(word, "0123456789") {
		c.units[word] = c.unitOf(word)
	}
	return c.units[word]
}

// readCompound reads a time such as 1m30s.
func (c *column) readCompound(row []string) (figure, unit float64, err error) {
	if c.unitOf == nil {
		return 0, 0, c.complain(row, errNoNumber)
	}
	duration, err := time.ParseDuration(c.cell(row))
	if err != nil || c.unitNamed("s") == 0 || !strings.HasSuffix(c.cell(row), "s") {
		return 0, 0, c.complain(row, errors.New("is not a number, or has a unit that is unknown here or ambiguous"))
	}
	return float64(duration), 1, nil
}

func isMissing(cell string) bool {
	return cell == "" || cell == "-" || (len(cell) <= len("null") && cell[0] > '9' && missingValue.MatchString(cell) && !strings.EqualFold(cell, "inf"))
}

// cutUnit splits a cell such as "10 Mbps". It returns the whole cell unless that starts as a figure and ends in a word.
func cutUnit(cell string) (number, unit string) {
	if cell == "" || cell[len(cell)-1] <= '9' || !startsAsFigure(cell) {
		return cell, ""
	}
	for at, r := range cell {
		isExponent := (r == 'e' || r == 'E') && at+1 < len(cell) && cell[at+1] <= '9'
		if r > '9' && r != '\u00a0' && r != '\u202f' && !isExponent {
			return strings.TrimSpace(cell[:at]), cell[at:]
		}
	}
	return cell, ""
}

func (c *column) parse(number string) (float64, error) {
	if whole, isWhole := parseWhole(number); isWhole {
		return float64(whole), nil
	}
	hasPoint, hasComma, isPlain := false, false, true
	for _, b := range []byte(number) {
		hasPoint, hasComma = hasPoint || b == '.', hasComma || b == ','
		isPlain = isPlain && b <= '9'
	}
	if !isPlain {
		if strings.ContainsAny(number, "xX_") {
			return 0, errNoNumber
		}
		number = typography.Replace(number)
	}
	if c.decimal == "" && (hasPoint || hasComma) {
		if err := c.settleDecimal(number); err != nil {
			return 0, err
		}
	}
	var figure float64
	var err error
	switch {
	case c.decimal == point && hasComma && isGrouped(number, ',', '.'):
		figure, err = c.parseWithout(number, ',')
	case c.decimal == comma && hasPoint && isGrouped(number, '.', ','):
		figure, err = c.parseWithout(number, '.')
	case c.decimal == comma && hasComma:
		figure, err = c.parseWithout(number, 0)
	default:
		figure, err = strconv.ParseFloat(number, 64)
	}
	if err != nil || math.IsInf(figure, 0) || math.IsNaN(figure) {
		return 0, errNoNumber
	}
	return figure, nil
}

// parseWithout leaves out the mark between thousands, and takes any comma that remains for a point.
func (c *column) parseWithout(number string, thousands byte) (float64, error) {
	c.digits = c.digits[:0]
	for _, b := range []byte(number) {
		switch {
		case b == thousands && b != 0:
		case b == ',':
			c.digits = append(c.digits, '.')
		default:
			c.digits = append(c.digits, b)
		}
	}
	return strconv.ParseFloat(string(c.digits), 64)
}

// isGrouped is true of a number such as 1,234,567.8, with these marks.
func isGrouped(number string, thousands, decimal byte) bool {
	whole, fraction, _ := strings.Cut(strings.TrimLeft(number, "+-"), string(decimal))
	if len(whole) < len("1,000") || len(whole)%4 == 0 || whole[0] == '0' || strings.Trim(fraction, "0123456789") != "" {
		return false
	}
	for i, b := range []byte(whole) {
		isMark := (len(whole)-i)%4 == 0
		if (isMark && b != thousands) || (!isMark && !isDigit(b)) {
			return false
		}
	}
	return true
}

// decimalShownBy returns nothing for a cell that is no number, has no mark, or is like 1,500 or 1.500.
func decimalShownBy(cell string) string {
	number, _ := cutUnit(cell)
	points, commas := strings.Count(number, "."), strings.Count(number, ",")
	switch {
	case points+commas == 0 || strings.Trim(number, "0123456789+-.,eE\u00a0\u202f−") != "":
		return ""
	case isGrouped(number, ',', '.') && points+commas > 1:
		return point
	case isGrouped(number, '.', ',') && points+commas > 1:
		return comma
	case points+commas > 1 || isGrouped(number, ',', '.') || isGrouped(number, '.', ','):
		return ""
	case points == 1:
		return point
	}
	return comma
}

// settleDecimal finds the decimal mark from the first figure that has a mark. If that may also stand between
// thousands, the rest of the column decides, and then the other columns.
func (c *column) settleDecimal(number string) error {
	t := c.table
	c.decimal = decimalShownBy(number)
	mayHaveDecimalCommas := t.separator == ';' || (hasByte(t.body, ',') && (t.separator != ',' || hasByte(t.body, '"')))
	if c.decimal == "" && !mayHaveDecimalCommas {
		c.decimal = point
	}
	if c.decimal != "" {
		return nil
	}
	own, others := c.surveyDecimals()
	switch {
	case own != "":
		c.decimal = own
	case !isGrouped(number, ',', '.') && !isGrouped(number, '.', ','):
		return errNoNumber
	case hasByte(number, ',') && others == "":
		return fmt.Errorf("the comma in %s may mark a fraction or thousands; give decimal: comma or decimal: point", quote(number))
	case others == comma && hasByte(number, '.') && t.separator != ',':
		c.decimal = comma
		c.to.warn("has decimal commas in other columns, so the point in %s is taken to mark thousands; give decimal: comma or decimal: point", quote(number))
	case others == point || hasByte(number, ','):
		c.decimal = others
	default:
		c.decimal = point
		if t.separator == ';' || others == comma {
			c.to.warn("may have thousands marked by the point in %s, which is taken to mark a fraction; give decimal: comma or decimal: point", quote(number))
		}
	}
	return nil
}

// surveyDecimals returns the mark that the column shows first, and the one on which all the others agree.
func (c *column) surveyDecimals() (own, others string) {
	hasPoints, hasCommas := false, false
	_ = c.table.scan(c.table.body, c.table.firstLine, func(_ int, row []string) error {
		for i, cell := range row {
			shown := decimalShownBy(cell)
			if i == c.index && shown != "" {
				own = shown
				return errEnough
			}
			hasPoints, hasCommas = hasPoints || shown == point, hasCommas || (shown == comma && hasByte(cell, ',')) // not an address or a version
		}
		return nil
	})
	switch {
	case hasPoints == hasCommas:
		return own, ""
	case hasPoints:
		return own, point
	}
	return own, comma
}
