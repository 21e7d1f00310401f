package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/params"
)

// maxFileSize, in bytes, is some hundred times that of a complete file.
const maxFileSize = 1 << 20

// Source is a file or an assignment, not yet read.
type Source func() (layer, error)

// layer is what one source says.
type layer struct {
	name     string
	kind     layerKind
	sections []section
}

type layerKind int

const (
	userFile layerKind = iota
	builtinFile
	nodeAssignment
	sharedAssignment
)

// section is the settings for the nodes whose names match a pattern.
type section struct {
	pattern  pattern
	settings []setting
}

type setting struct {
	name string
	// value is nil, a string, or a []any of those: only the declaration knows what a text means.
	value any
	// where names the file and the line, if there is one, ready to go before a message.
	where string
}

// File is a ROS 2 parameter file.
func File(path string) Source {
	return func() (layer, error) {
		data, err := readFile(path)
		if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
			err = pathError.Err
		}
		if err != nil {
			return layer{}, fmt.Errorf("cannot read the parameter file %s: %w", path, err)
		}
		sections, err := parseFile(path, data)
		return layer{name: path, kind: userFile, sections: sections}, err
	}
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("it is larger than the limit of %d bytes", maxFileSize)
	}
	return data, err
}

var builtinFiles fs.FS = params.Files

// Builtin is one of the files in params/, such as "paper/quadrotor.yaml", from the copy inside the program.
func Builtin(path string) Source {
	return func() (layer, error) {
		name := "built-in params/" + path
		data, err := fs.ReadFile(builtinFiles, path)
		if err != nil {
			return layer{}, fmt.Errorf("there is no %s: %w", name, fs.ErrNotExist)
		}
		sections, err := parseFile(name, data)
		return layer{name: name, kind: builtinFile, sections: sections}, err
	}
}

// Assignment is the argument of a node's -p: "name:=value", or "node:name:=value" for one node.
// The value is YAML, and "=" may stand for ":=".
func Assignment(text string) Source {
	return func() (layer, error) { return parseAssignment(text, nodeAssignment) }
}

// SharedAssignment is an Assignment that is given to all the nodes, so it is no fault if only one knows the name.
func SharedAssignment(text string) Source {
	return func() (layer, error) { return parseAssignment(text, sharedAssignment) }
}

func parseAssignment(text string, kind layerKind) (layer, error) {
	node, name, value, err := SplitAssignment(text)
	if err != nil {
		return layer{}, err
	}
	if kind == sharedAssignment && node != "" && !slices.Contains(roles, node) {
		return layer{}, fmt.Errorf("%q is for none of the nodes %s", truncate(text), strings.Join(roles, ", "))
	}
	nodes := pattern{"**"}
	if node != "" {
		nodes = append(nodes, parsePattern(node)...)
	}
	return layer{name: truncate(text), kind: kind, sections: []section{{nodes, []setting{{name: name, value: value}}}}}, nil
}

// SplitAssignment returns the parts of "[node:]name[:]=value". The value suits [Values.With].
func SplitAssignment(text string) (node, name string, value any, err error) {
	name, spelling, found := strings.Cut(text, "=")
	name = strings.TrimSuffix(strings.TrimSpace(name), ":")
	if before, after, addressed := strings.Cut(name, ":"); addressed {
		node, name = before, after
	}
	if !found || name == "" {
		return "", "", nil, fmt.Errorf("%q is not of the form name=value", truncate(text))
	}
	if value, err = parseValue(spelling); err != nil {
		return "", "", nil, fmt.Errorf("the value of %s, %q, cannot be read: %w", truncate(name), truncate(spelling), err)
	}
	return node, name, value, nil
}

// Input is sources that have been read, weakest first. It never changes. A nil Input says nothing.
type Input struct{ layers []layer }

// Read reads sources. Where they disagree, the later one wins.
func Read(sources ...Source) (*Input, error) {
	in := &Input{}
	for _, source := range sources {
		next, err := source()
		if err != nil {
			return nil, err
		}
		in.layers = append(in.layers, next)
	}
	return in, nil
}

// Then returns the input followed by another, which wins.
func (in *Input) Then(later *Input) *Input {
	return &Input{layers: slices.Concat(in.all(), later.all())}
}

func (in *Input) all() []layer {
	if in == nil {
		return nil
	}
	return in.layers
}
