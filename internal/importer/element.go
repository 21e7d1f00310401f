package importer

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// maxBytes bounds a model and everything it includes. Real ones take a few hundred kilobytes.
const maxBytes = 8 << 20

// maxMagnitude is above any real figure, and low enough that no product of figures overflows.
const maxMagnitude = 1e30

// An element is one XML element. Its methods accept nil, which stands for an absent one.
type element struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Text     string     `xml:",chardata"`
	Children []*element `xml:",any"`
}

func (e *element) tag() string { return e.XMLName.Local }

func (e *element) all(tag string) []*element {
	if e == nil {
		return nil
	}
	var found []*element
	for _, child := range e.Children {
		if child.tag() == tag {
			found = append(found, child)
		}
	}
	return found
}

// at follows a path of tags, taking the first child of each name.
func (e *element) at(path ...string) *element {
	for _, tag := range path {
		found := e.all(tag)
		if len(found) == 0 {
			return nil
		}
		e = found[0]
	}
	return e
}

func (e *element) text(path ...string) string {
	if e = e.at(path...); e == nil {
		return ""
	}
	return strings.TrimSpace(e.Text)
}

func (e *element) attr(name string) string {
	if e == nil {
		return ""
	}
	for _, attr := range e.Attrs {
		if attr.Name.Local == name {
			return strings.TrimSpace(attr.Value)
		}
	}
	return ""
}

// A reader reads the files of one model. It keeps the first fault, so that parsing reads straight on.
type reader struct {
	knees     [2]string // as the user asks for them
	bytesRead int
	err       error
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) open(path string) (*element, error) {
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
	if err != nil {
		return nil, err
	}
	if r.bytesRead += len(data); r.bytesRead > maxBytes {
		return nil, fmt.Errorf("the model and its includes are over the limit of %d MiB", maxBytes>>20)
	}
	return decode(data)
}

var xmlComment = regexp.MustCompile(`(?s)<!--.*?-->`)

func decode(data []byte) (*element, error) {
	if bytes.HasPrefix(data, []byte{0xff, 0xfe}) || bytes.HasPrefix(data, []byte{0xfe, 0xff}) {
		return nil, errors.New("the file is in UTF-16: save it as UTF-8")
	}
	// Gazebo allows "--" inside a comment, and its own examples have it; XML does not.
	data = xmlComment.ReplaceAllFunc(data, func(text []byte) []byte {
		return bytes.Repeat([]byte("\n"), bytes.Count(text, []byte("\n")))
	})
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(data, []byte("?"))))
	// All that we read is ASCII, whatever encoding the file declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	root := new(element)
	if err := decoder.Decode(root); err != nil {
		return nil, fmt.Errorf("not MJCF, SDF or URDF: %w", err)
	}
	return root, nil
}

// numbers reads as many numbers as there are defaults, which stand for empty text.
func (r *reader) numbers(what, text string, defaults ...float64) []float64 {
	fields := strings.Fields(text)
	if len(fields) == 0 {
		return defaults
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
