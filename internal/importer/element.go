package importer

import (
	"encoding/xml"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// An element is one XML element. Its methods accept nil, which stands for an absent one.
// Names keep their prefixes, so that a vendor's <my:pose> is never taken for a <pose>.
type element struct {
	XMLName  xml.Name
	Attrs    []xml.Attr
	Text     string
	Children []*element
	file     *document
	line     int
}

// A document is what the elements of one file share.
type document struct {
	path    string
	version string // as its root gives it
}

func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

func (e *element) tag() string { return qualified(e.XMLName) }

// where gives the file and the line.
func (e *element) where() string { return fmt.Sprintf("%s:%d", filepath.Base(e.file.path), e.line) }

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
		if qualified(attr.Name) == name {
			return strings.TrimSpace(attr.Value)
		}
	}
	return ""
}

func (e *element) setAttr(name, value string) {
	e.dropAttr(name)
	e.Attrs = append(e.Attrs, xml.Attr{Name: xml.Name{Local: name}, Value: value})
}

func (e *element) dropAttr(name string) {
	e.Attrs = slices.DeleteFunc(e.Attrs, func(attr xml.Attr) bool { return qualified(attr.Name) == name })
}

// find gives the first element within, at any depth, that meets a condition.
func (e *element) find(meets func(*element) bool) *element {
	for _, child := range e.Children {
		if meets(child) {
			return child
		}
		if found := child.find(meets); found != nil {
			return found
		}
	}
	return nil
}

// holds reports whether any element within has one of the tags.
func (e *element) holds(tags ...string) bool {
	return e.find(func(inner *element) bool { return slices.Contains(tags, inner.tag()) }) != nil
}

// among reports whether a word is in a list of words with spaces between them.
func among(word, list string) bool { return slices.Contains(strings.Fields(list), word) }
