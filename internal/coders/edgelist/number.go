package edgelist

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var groupedPattern = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// parseFloat takes a decimal point or a decimal comma.
func parseFloat(field string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
}

// IsNumber reports whether a field is one.
func IsNumber(field string) bool {
	_, err := parseFloat(field)
	return err == nil
}

// Number reads a finite one from a field. what says what it is to the user. A comma that may also
// group thousands is a decimal one only between semicolons, which is how spreadsheets with such commas write.
func (r Records) Number(what string, field []byte, nonNegative bool) (float64, error) {
	number, err := strconv.ParseFloat(string(field), 64)
	if err != nil {
		if r.Separator != ';' && groupedPattern.Match(field) {
			return 0, fmt.Errorf("the comma in the %s %s may be a decimal one or group thousands; write it with a point, or with neither", what, quote(field))
		}
		number, err = parseFloat(string(field))
	}
	switch {
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		return 0, fmt.Errorf("the %s %s is not a finite number", what, quote(field))
	case number < 0 && nonNegative:
		return 0, fmt.Errorf("the %s %s is negative, and this command needs %[1]ss of 0 or more", what, field)
	}
	return number, nil
}

func (d *Dialect) weight(field []byte, nonNegative bool) (float64, error) {
	return Records{Separator: d.Separator}.Number("weight", field, nonNegative)
}
