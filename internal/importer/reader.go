package importer

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
)

// maxBytes bounds a model and everything it includes. Real ones take a few hundred kilobytes.
const maxBytes = 8 << 20

// maxMagnitude is above any real figure, and low enough that no product of figures overflows.
const maxMagnitude = 1e30

// A reader reads the files of one model. It keeps the first fault, so that parsing reads straight on.
type reader struct {
	knees     [2]string // as the user asks for them
	bytesRead int
	remarks   []string // on the model that is being read
	err       error
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) unsupported(where, what string) {
	r.fail("%s: %s could change the robot's figures, and is not supported", where, what)
}

func (r *reader) remark(format string, args ...any) {
	const most = 100
	if text := fmt.Sprintf(format, args...); len(r.remarks) < most && !slices.Contains(r.remarks, text) {
		r.remarks = append(r.remarks, text)
	}
}

// aside returns the fault of a part that may turn out to give no figure, and leaves the reader without it.
func (r *reader) aside(read func()) (fault error) {
	before := r.err
	r.err = nil
	read()
	fault, r.err = r.err, before
	return fault
}

// raise fails with a fault that was set aside, if there is one.
func (r *reader) raise(fault error) {
	if r.err == nil {
		r.err = fault
	}
}

func (r *reader) load(path string) ([]byte, error) {
	// Opening a pipe would wait for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, int64(maxBytes-r.bytesRead+1)))
	if r.bytesRead += len(data); r.bytesRead > maxBytes {
		return nil, fmt.Errorf("the model and its includes are over the limit of %d MiB", maxBytes>>20)
	}
	return data, err
}

func (r *reader) open(path string) (*element, error) {
	data, err := r.load(path)
	if err != nil {
		return nil, err
	}
	root, err := decode(data)
	if err != nil {
		return nil, err
	}
	root.file.path = path
	return root, nil
}

// boolean reads a flag as SDF spells it.
func (r *reader) boolean(what, text string, fallback bool) bool {
	switch strings.ToLower(text) {
	case "true", "1":
		return true
	case "false", "0":
		return false
	case "":
	default:
		r.fail("%s is %.40q, and must be true, false, 1 or 0", what, text)
	}
	return fallback
}

// numbers reads as many numbers as there are defaults, which stand for empty text.
func (r *reader) numbers(what, text string, defaults ...float64) []float64 {
	fields := strings.Fields(text)
	if len(fields) == 0 {
		return defaults
	}
	if strings.Contains(text, "${") || strings.Contains(text, "$(") {
		r.fail("%s: %.60q is for xacro: %s", what, text, expandXacro)
	}
	if len(fields) != len(defaults) {
		r.fail("%s: want %d number(s), got %.60q", what, len(defaults), text)
		return defaults
	}
	values := make([]float64, len(fields))
	for i, field := range fields {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil || !(math.Abs(value) <= maxMagnitude) {
			r.fail("%s: %.60q is not a finite number", what, field)
			return defaults
		}
		values[i] = value
	}
	return values
}

// number reads one number; empty text gives NaN, which stands for "not in the model".
func (r *reader) number(what, text string) float64 {
	return r.numbers(what, text, math.NaN())[0]
}

// limit reads a joint's limit, where infinity is a way to say that there is none.
func (r *reader) limit(what, text string) float64 {
	const unlimited = 1e15 // SDF writes 1e16, converters the largest float
	if value, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(value) > unlimited {
		return math.NaN()
	}
	return r.number(what, text)
}
