package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

const (
	parametersKey = "ros__parameters"
	// maxDepth and maxItems stop anchors that refer to themselves or multiply.
	maxDepth = 32
	maxItems = 100000
	// maxText bounds a name or a single value, in bytes.
	maxText = 4096
)

// parser turns the YAML of one file into sections.
type parser struct {
	file     string
	items    int
	sections []section
}

func parseFile(file string, data []byte) ([]section, error) {
	text, err := decodeText(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	p := parser{file: file}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return p.sections, nil
		} else if err != nil {
			return nil, syntaxError(file, text, err)
		}
		if err := p.document(document.Content[0]); err != nil {
			return nil, err
		}
	}
}

var yamlLine = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// slips are the usual causes of a syntax error, which the YAML library describes obscurely.
var slips = []struct {
	sign  *regexp.Regexp
	cause string
}{
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^#\s]`), "the line is indented with a tab, and YAML needs spaces"},
	{regexp.MustCompile(`(?m)^\*\*?[/:]`), "a wildcard needs a slash before it, as in /**"},
	{regexp.MustCompile("(?m)^```"), "this is a Markdown code fence: delete the line"},
}

func syntaxError(file, text string, err error) error {
	for _, slip := range slips {
		if at := slip.sign.FindStringIndex(text); at != nil {
			return fmt.Errorf("%s:%d: %s", file, 1+strings.Count(text[:at[0]], "\n"), slip.cause)
		}
	}
	if found := yamlLine.FindStringSubmatch(err.Error()); found != nil && found[1] != "" {
		file += ":" + found[1]
	}
	return fmt.Errorf("%s: not valid YAML: %s", file, yamlLine.ReplaceAllString(err.Error(), ""))
}

func (p *parser) where(at *yaml.Node) string {
	if p.file == "" {
		return ""
	}
	return fmt.Sprintf("%s:%d: ", p.file, at.Line)
}

func (p *parser) fault(at *yaml.Node, format string, args ...any) error {
	return errors.New(p.where(at) + fmt.Sprintf(format, args...))
}

const layoutHint = `parameters go under a node section, such as "/**:", and then "` + parametersKey + `:"`

func (p *parser) document(root *yaml.Node) error {
	if isNull(root) {
		return nil
	}
	if root.Kind != yaml.MappingNode {
		return p.fault(root, "this is not a ROS 2 parameter file: %s", layoutHint)
	}
	return p.namespace(root, nil, 0)
}

// namespace reads the levels above ros__parameters, whose keys spell a node's name.
func (p *parser) namespace(mapping *yaml.Node, path pattern, depth int) error {
	return p.eachPair(mapping, depth, func(key, value *yaml.Node) error {
		switch {
		case key.Value == parametersKey && len(path) == 0:
			return p.fault(key, `%s has no node section above it: put it under "/**:" or "/**/planner:"`, parametersKey)
		case key.Value == parametersKey:
			return p.section(key, value, path, depth+1)
		case closest(key.Value, []string{parametersKey, "parameters", "ros__params"}) != "" && !p.holdsSection(value):
			return p.fault(key, "%s is not a key of a parameter file; did you mean %s, with two underscores?", key.Value, parametersKey)
		case value.Anchor != "" && len(path) == 0 && !p.holdsSection(value):
			return nil // it is here only to be referred to
		case value.Kind != yaml.MappingNode:
			return p.fault(key, "%s is outside any %s: %s", truncate(key.Value), parametersKey, layoutHint)
		}
		names := parsePattern(key.Value)
		return p.namespace(value, slices.Concat(path, names), depth+max(len(names), 1))
	})
}

// holdsSection reports whether ros__parameters is written somewhere below. The search counts toward maxItems.
func (p *parser) holdsSection(node *yaml.Node) bool {
	p.items++
	return slices.ContainsFunc(node.Content, func(child *yaml.Node) bool { return child.Value == parametersKey || p.holdsSection(child) })
}

func (p *parser) section(key, mapping *yaml.Node, nodes pattern, depth int) error {
	for _, part := range nodes {
		if strings.Contains(part, "*") && !isWildcard(part) {
			return p.fault(key, "in the section %s, a wildcard must be a whole name: * or **", truncate(nodes.String()))
		}
	}
	p.sections = append(p.sections, section{pattern: nodes})
	if isNull(mapping) {
		return nil
	}
	if mapping.Kind != yaml.MappingNode {
		return p.fault(key, `%s must hold lines of "name: value"`, parametersKey)
	}
	return p.group(mapping, "", depth)
}

// group adds to the newest section the settings of a mapping, whose keys continue a dotted name.
func (p *parser) group(mapping *yaml.Node, prefix string, depth int) error {
	return p.eachPair(mapping, depth, func(key, node *yaml.Node) error {
		name := prefix + key.Value
		switch {
		case len(name) > maxText:
			return p.tooLong(key, name)
		case key.Value == parametersKey:
			return p.fault(key, "%s is inside another: check the indentation of its node section", parametersKey)
		case node.Kind == yaml.MappingNode:
			return p.group(node, name+".", depth+1)
		}
		value, err := p.value(node, depth)
		newest := &p.sections[len(p.sections)-1]
		newest.settings = append(newest.settings, setting{name: name, value: value, where: p.where(key)})
		return err
	})
}

// eachPair visits a mapping with its aliases resolved. What "<<" merges comes first, so that the mapping's
// own keys win.
func (p *parser) eachPair(mapping *yaml.Node, depth int, visit func(key, value *yaml.Node) error) error {
	for _, merging := range []bool{true, false} {
		for pair := range slices.Chunk(mapping.Content, 2) {
			key, value := resolve(pair[0]), resolve(pair[1])
			if (key.Tag == "!!merge") != merging {
				continue
			}
			err := p.count(key, depth)
			switch {
			case err != nil:
			case merging:
				err = p.merge(value, depth+1, visit)
			case key.Kind != yaml.ScalarNode:
				err = p.fault(key, "a key must be a name")
			case len(key.Value) > maxText:
				err = p.tooLong(key, key.Value)
			default:
				err = visit(key, value)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *parser) merge(source *yaml.Node, depth int, visit func(key, value *yaml.Node) error) error {
	sources := []*yaml.Node{source}
	if source.Kind == yaml.SequenceNode {
		sources = source.Content
	}
	for _, node := range slices.Backward(sources) { // YAML lets the first win
		if resolve(node).Kind != yaml.MappingNode {
			return p.fault(node, "<< must refer to a mapping")
		}
		if err := p.count(node, depth); err != nil {
			return err
		}
		if err := p.eachPair(resolve(node), depth, visit); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) value(node *yaml.Node, depth int) (any, error) {
	node = resolve(node)
	if err := p.count(node, depth); err != nil || isNull(node) {
		return nil, err
	}
	switch node.Kind {
	case yaml.ScalarNode:
		return node.Value, nil
	case yaml.SequenceNode:
		list := make([]any, len(node.Content))
		for i, entry := range node.Content {
			var err error
			if list[i], err = p.value(entry, depth+1); err != nil {
				return nil, err
			}
		}
		return list, nil
	default:
		return struct{}{}, nil // another node's business, or refused by name when it is converted
	}
}

func (p *parser) count(at *yaml.Node, depth int) error {
	if p.items++; p.items > maxItems {
		return p.fault(at, "there are more than the limit of %d keys and values, with anchors expanded", maxItems)
	}
	if depth > maxDepth {
		return p.fault(at, "nesting is deeper than the limit of %d levels; does an anchor refer to itself?", maxDepth)
	}
	return nil
}

func (p *parser) tooLong(at *yaml.Node, text string) error {
	return p.fault(at, "%s is longer than the limit of %d bytes", truncate(text), maxText)
}

// parseValue reads the YAML of one value.
func parseValue(text string) (any, error) {
	if len(text) > maxFileSize {
		return nil, fmt.Errorf("it is longer than the limit of %d bytes", maxFileSize)
	}
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		return nil, errors.New(yamlLine.ReplaceAllString(err.Error(), ""))
	}
	if len(document.Content) == 0 {
		return "", nil
	}
	return new(parser).value(document.Content[0], 0)
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }
