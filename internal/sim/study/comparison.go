package study

import (
	"slices"

	"github.com/fmppi/fmppi/internal/sim"
)

// Measure is a figure of a trial, of which less is better.
type Measure[T any] struct {
	Name  string
	Value func(T) float64
}

// Comparison runs variants on the same seeds. A trial that fails is counted, and left out of the means.
type Comparison[T any] struct {
	Trial    func(setup sim.Setup, seed uint64) (T, error)
	Measures []Measure[T]
	// Failures names the trials for which Failed holds, such as "Falls".
	Failures string
	Failed   func(T) bool
}

// Batch is a variant's trials, in the order of their seeds.
type Batch[T any] struct {
	Label  string
	Trials []T
}

// Run runs a batch for each variant.
func (p Comparison[T]) Run(c *Context, variants ...Variant) ([]Batch[T], error) {
	batches := make([]Batch[T], len(variants))
	for i, v := range variants {
		trials, err := Trials(c, v.Label, func(seed uint64) (T, error) { return p.Trial(v.Setup, seed) })
		if err != nil {
			return nil, err
		}
		batches[i] = Batch[T]{v.Label, trials}
	}
	return batches, nil
}

// Means tabulates each batch's measures and failures.
func (p Comparison[T]) Means(title string, batches ...Batch[T]) Table {
	table := p.table(title, p.Failures)
	for _, batch := range batches {
		row := []any{batch.Label}
		for _, measure := range p.Measures {
			row = append(row, MeanOf(p.survivors(batch), measure.Value))
		}
		table.Add(append(row, CountOf(batch.Trials, p.Failed))...)
	}
	return table
}

// Differences tabulates by how much each batch's measures exceed those of a reference, seed by seed.
func (p Comparison[T]) Differences(reference Batch[T], batches ...Batch[T]) Table {
	table := p.table("Difference from "+reference.Label, pairsColumn)
	for _, batch := range batches {
		table.Add(p.difference(batch, reference)...)
	}
	return table
}

const pairsColumn = "Seeds on which neither failed"

func (p Comparison[T]) difference(batch, reference Batch[T]) []any {
	var these, those []T
	for i, trial := range batch.Trials {
		if other := reference.Trials[i]; !p.Failed(trial) && !p.Failed(other) {
			these, those = append(these, trial), append(those, other)
		}
	}
	row := []any{batch.Label}
	for _, measure := range p.Measures {
		row = append(row, MeanDifference(these, those, measure.Value))
	}
	return append(row, len(these))
}

func (p Comparison[T]) survivors(batch Batch[T]) []T {
	return slices.DeleteFunc(slices.Clone(batch.Trials), p.Failed)
}

func (p Comparison[T]) table(title, last string) Table {
	columns := []string{"Controller"}
	for _, measure := range p.Measures {
		columns = append(columns, measure.Name)
	}
	return Table{Title: title, Columns: append(columns, last)}
}
