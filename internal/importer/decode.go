package importer

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/fmppi/fmppi/internal/text"
)

// maxNesting keeps the walks over a document within the stack.
const maxNesting = 5000

var (
	// Gazebo allows "--" inside a comment, and its own examples have it; XML does not.
	commentOrDeclaration = regexp.MustCompile(`(?s)<!--.*?-->|<\?xml\s.*?\?>`)
	// Gazebo's own tags, such as <gz::system_priority>, have a second colon, which XML does not allow.
	twoColons        = regexp.MustCompile(`(</?\w+:):`)
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
)

// encodingOf goes by the bytes before the declaration, which editors and shells leave as it was when they convert a file.
func encodingOf(data []byte) encoding.Encoding {
	if wide := text.WideEncoding(data); wide != nil {
		return wide
	}
	if bytes.HasPrefix(data, []byte("\xef\xbb\xbf")) || utf8.Valid(data) {
		return unicode.UTF8BOM
	}
	if match := declaredEncoding.FindSubmatch(data); match != nil {
		declared, err := htmlindex.Get(string(match[1]))
		if name, _ := htmlindex.Name(declared); err == nil && !among(name, "utf-8 utf-16le utf-16be") {
			return declared
		}
	}
	return charmap.Windows1252
}

func newDecoder(data []byte) (*xml.Decoder, error) {
	data, err := encodingOf(data).NewDecoder().Bytes(data)
	data = commentOrDeclaration.ReplaceAllFunc(data, func(match []byte) []byte {
		return bytes.Repeat([]byte("\n"), bytes.Count(match, []byte("\n")))
	})
	return xml.NewDecoder(bytes.NewReader(twoColons.ReplaceAll(data, []byte("$1")))), err
}

func decode(data []byte) (root *element, err error) {
	decoder, err := newDecoder(data)
	if err == nil {
		root, err = readTree(decoder)
	}
	if err != nil {
		return nil, fmt.Errorf("not MJCF, SDF or URDF: %w", err)
	}
	root.file.version = root.attr("version")
	return root, nil
}

// readTree takes raw tokens, as the others have lost their prefixes.
func readTree(decoder *xml.Decoder) (*element, error) {
	file := new(document)
	var open []*element
	var texts [][]byte
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.RawToken()
		last := len(open) - 1
		if err != nil && last >= 0 {
			return nil, fmt.Errorf("%w, in the <%s> of line %d", err, open[last].tag(), open[last].line)
		} else if errors.Is(err, io.EOF) {
			return nil, errors.New("EOF before any element: the file is empty, or is not XML")
		} else if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			e := &element{XMLName: t.Name, Attrs: t.Attr, file: file, line: line}
			if name := repeatedAttribute(t.Attr); name != "" {
				return nil, fmt.Errorf("line %d: <%s> has the attribute %s twice", line, e.tag(), name)
			}
			if last >= maxNesting {
				return nil, fmt.Errorf("line %d: elements nest more than %d deep", line, maxNesting)
			}
			open, texts = append(open, e), append(texts, nil)
		case xml.CharData:
			if last >= 0 {
				texts[last] = append(texts[last], t...)
			}
		case xml.EndElement:
			if last < 0 || open[last].XMLName != t.Name {
				return nil, fmt.Errorf("line %d: </%s> does not close the element that is open", line, qualified(t.Name))
			}
			e := open[last]
			if e.Text = string(texts[last]); last == 0 {
				return e, nil
			}
			open[last-1].Children = append(open[last-1].Children, e)
			open, texts = open[:last], texts[:last]
		}
	}
}

// repeatedAttribute overlooks the declarations of namespaces, which generators do repeat.
func repeatedAttribute(attrs []xml.Attr) string {
	var names []string
	for _, attr := range attrs {
		if attr.Name.Space == "" {
			names = append(names, attr.Name.Local)
		}
	}
	slices.Sort(names)
	for i := 1; i < len(names); i++ {
		if names[i] == names[i-1] {
			return names[i]
		}
	}
	return ""
}
