package study

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/fmppi/fmppi/internal/sim/chart"
)

// Report is the result of a study.
type Report struct {
	Tables []Table `json:"tables"`
	// Notes are paragraphs that follow the tables.
	Notes   []string       `json:"notes,omitempty"`
	Figures []chart.Figure `json:"-"`
}

// Table is figures by rows. A cell is a string, int, float64, bool, Estimate or Count.
type Table struct {
	Title   string
	Columns []string
	Rows    [][]any
}

// Add appends a row, with a cell for each column.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, cells) }

// MarshalJSON writes each row as an object, keyed by the columns.
func (t Table) MarshalJSON() ([]byte, error) {
	rows := make([]map[string]any, len(t.Rows))
	for i, row := range t.Rows {
		rows[i] = map[string]any{}
		for j := range min(len(row), len(t.Columns)) {
			rows[i][t.Columns[j]] = Encodable(row[j])
		}
	}
	return json.Marshal(map[string]any{"title": t.Title, "columns": t.Columns, "rows": rows})
}

// Markdown returns the table, padded so that it also reads well on a terminal.
func (t Table) Markdown() string {
	lines, widths := [][]string{t.Columns, make([]string, len(t.Columns))}, make([]int, len(t.Columns))
	for _, row := range t.Rows {
		texts := make([]string, len(t.Columns))
		for j := range min(len(row), len(texts)) {
			texts[j] = Cell(row[j])
		}
		lines = append(lines, texts)
	}
	for _, line := range lines {
		for j, text := range line {
			widths[j] = max(widths[j], utf8.RuneCountInString(text), 3)
		}
	}
	for j, width := range widths {
		lines[1][j] = strings.Repeat("-", width)
	}
	var out strings.Builder
	for _, line := range lines {
		for j, text := range line {
			fmt.Fprintf(&out, "| %-*s ", widths[j], text)
		}
		out.WriteString("|\n")
	}
	return out.String()
}

// Cell writes one cell of a table.
func Cell(value any) string {
	switch v := value.(type) {
	case nil:
		return "–"
	case float64:
		return Number(v)
	}
	return strings.ReplaceAll(fmt.Sprint(value), "|", `\|`)
}

// Markdown returns the tables under their titles, and the notes.
func (r *Report) Markdown() string {
	var blocks []string
	for _, table := range r.Tables {
		if table.Title != "" {
			blocks = append(blocks, "## "+table.Title+"\n")
		}
		blocks = append(blocks, table.Markdown())
	}
	for _, note := range r.Notes {
		blocks = append(blocks, note+"\n")
	}
	return strings.Join(blocks, "\n")
}
