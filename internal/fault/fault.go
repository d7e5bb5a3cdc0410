// Package fault sorts errors by who can mend them, and carries that knowledge
// from a Beam worker to the driver.
package fault

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strconv"
)

// ErrInput matches every error that the user mends by changing a flag or a file.
var ErrInput = errors.New("bad usage or input")

// ErrDamaged matches every error about stored bytes that fail their checks.
var ErrDamaged = errors.New("damaged file")

// classed is an error of one class that does not repeat the class in its text.
type classed struct {
	class error
	cause error
}

func (e classed) Error() string   { return e.cause.Error() }
func (e classed) Unwrap() []error { return []error{e.class, e.cause} }

// Inputf returns an error that matches ErrInput.
func Inputf(format string, args ...any) error {
	return classed{ErrInput, fmt.Errorf(format, args...)}
}

// Unshared returns the input error of a worker that cannot find a file which the driver saw.
func Unshared(path string) error {
	return Inputf("a worker cannot find %s: it was deleted, or is a local path that the cluster does not share", path)
}

// Damaged returns an error that matches ErrDamaged and names the file.
func Damaged(path string, cause error) error {
	return classed{ErrDamaged, fmt.Errorf("%s is damaged: %w", path, cause)}
}

// Of returns an error of one of the two classes, from text that a worker sent.
func Of(class error, text string) error { return classed{class, errors.New(text)} }

// Lasting reports whether trying again would give the same error.
func Lasting(err error) bool {
	return errors.Is(err, ErrInput) || errors.Is(err, ErrDamaged)
}

// classes gives each class its number in a seal. Number 0 is every other error.
var classes = []error{nil, ErrInput, ErrDamaged}

var sealPattern = regexp.MustCompile(`\[pegasus-error ([0-2]) ([0-9a-f]*)\]`)

// Seal prepares an error to leave a DoFn. A runner passes on only its text,
// buried in a stack trace, so the text gains a copy that Unseal can find.
func Seal(err error) error {
	if err == nil || sealPattern.MatchString(err.Error()) {
		return err
	}
	number := 0
	for i, class := range classes[1:] {
		if errors.Is(err, class) {
			number = i + 1
		}
	}
	return fmt.Errorf("%w [pegasus-error %d %x]", err, number, err.Error())
}

// Unseal returns the error sealed inside a runner's error, if there is one.
func Unseal(err error) (inner error, found bool) { //nolint:revive // The error is the value looked up.
	match := sealPattern.FindStringSubmatch(err.Error())
	if match == nil {
		return err, false
	}
	text, hexErr := hex.DecodeString(match[2])
	number, numberErr := strconv.Atoi(match[1])
	if hexErr != nil || numberErr != nil {
		return err, false
	}
	if number == 0 {
		return errors.New(string(text)), true
	}
	return Of(classes[number], string(text)), true
}
