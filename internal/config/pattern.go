package config

import "strings"

// pattern is a node's full name, split at the slashes. "*" stands for one name, and "**" for any number.
type pattern []string

func parsePattern(text string) pattern {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '/' })
}

func (p pattern) String() string { return "/" + strings.Join(p, "/") }

func (p pattern) matches(name pattern) bool {
	// matched[i] says that the pattern so far matches the first i parts of the name.
	matched := make([]bool, len(name)+1)
	matched[0] = true
	for _, part := range p {
		if part == "**" {
			for i := range name {
				matched[i+1] = matched[i+1] || matched[i]
			}
			continue
		}
		for i := len(name); i > 0; i-- {
			matched[i] = matched[i-1] && (part == "*" || part == name[i-1])
		}
		matched[0] = false
	}
	return matched[len(name)]
}

// node returns the last part, or nothing where that is a wildcard, which other programs' nodes match too.
func (p pattern) node() string {
	if len(p) == 0 || isWildcard(p[len(p)-1]) {
		return ""
	}
	return p[len(p)-1]
}

// specificity orders the sections of a file: one that names the node beats one that does not, and then
// the one with more plain names wins.
func (p pattern) specificity() int {
	score := 0
	for _, part := range p {
		if !isWildcard(part) {
			score++
		}
	}
	if p.node() != "" {
		score += 1 << 20
	}
	return score
}

func isWildcard(part string) bool { return part == "*" || part == "**" }
