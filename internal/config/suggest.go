package config

import (
	"fmt"
	"strings"
)

func unknownName(name string, known []string) string {
	return fmt.Sprintf("unknown parameter %s%s", truncate(name), Suggestion(name, known))
}

// Suggestion returns "; did you mean X?" for the known name that a misspelt one most likely stands for,
// or nothing when none is close.
func Suggestion(name string, known []string) string {
	if best := closest(name, known); best != "" {
		return "; did you mean " + best + "?"
	}
	return ""
}

func closest(name string, known []string) string {
	name = strings.ToLower(truncate(name))
	best, least := "", min(len(name)/3, 3)+1
	for _, candidate := range known {
		if d := editDistance(name, strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best != "" {
		return best
	}
	// A slip in indentation puts the right word in the wrong group.
	for _, candidate := range known {
		misplaced := lastWord(candidate) == lastWord(name) || strings.HasPrefix(name, candidate+".")
		if d := editDistance(name, candidate); misplaced && (best == "" || d < least) {
			best, least = candidate, d
		}
	}
	return best
}

func lastWord(name string) string { return name[strings.LastIndex(name, ".")+1:] }

// editDistance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func editDistance(a, b string) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range len(a) {
		row[0] = i + 1
		for j := range len(b) {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}
