// Package text tells the encoding of a user's file, and makes users' text, such as the name of a frame or a joint, safe to show.
package text

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// OneLine spells out, as Go does, whatever would break a line, steer a terminal or not be valid UTF-8.
// It returns other text as it is, without allocating.
func OneLine(s string) string { return escape(s, unicode.IsGraphic) }

// Lines is OneLine for text that may have several lines of its own.
func Lines(s string) string {
	return escape(s, func(r rune) bool { return r == '\n' || r == '\t' || unicode.IsGraphic(r) })
}

func escape(s string, plain func(rune) bool) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool { return !plain(r) }) {
		return s
	}
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if piece := s[:size]; plain(r) && utf8.ValidString(piece) {
			out.WriteString(piece)
		} else {
			quoted := strconv.Quote(piece)
			out.WriteString(quoted[1 : len(quoted)-1])
		}
		s = s[size:]
	}
	return out.String()
}

// Cell is OneLine for a cell of a CSV file. An apostrophe in front keeps a spreadsheet from taking it for a formula.
func Cell(s string) string {
	if s = OneLine(s); strings.IndexAny(strings.TrimSpace(s), "=+-@") == 0 {
		return "'" + s
	}
	return s
}
