package study

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestMeanMatchesStudentsTable(t *testing.T) {
	// The standard error is √0.5, and tables give t = 2.776 for four degrees of freedom.
	e := Mean([]float64{1, 2, 3, 4, 5})
	if e.Mean != 3 || math.Abs(e.Margin-2.776*math.Sqrt(0.5)) > 1e-3 || e.String() != "3.00 ± 1.96" {
		t.Errorf("got %#v, shown as %s", e, e)
	}
}

func TestIntervalsHoldTheMeanNineteenTimesInTwenty(t *testing.T) {
	random, held := rand.New(rand.NewPCG(1, 2)), 0
	for range 2000 {
		if e := MeanOf(make([]int, 4), func(int) float64 { return random.NormFloat64() }); math.Abs(e.Mean) <= e.Margin {
			held++
		}
	}
	if held < 1870 || held > 1930 {
		t.Errorf("%d of 2000 intervals hold the mean", held)
	}
}

func TestTrialsKeepTheOrderOfTheirSeeds(t *testing.T) {
	var bar strings.Builder
	c := &Context{Seeds: 5, FirstSeed: 3, Jobs: 4, Progress: &bar}
	c.Expect(2)
	squares, err := Trials(c, "squares", func(seed uint64) (uint64, error) { return seed * seed, nil })
	if err != nil || !slices.Equal(squares, []uint64{9, 16, 25, 36, 49}) {
		t.Errorf("got %v, %v", squares, err)
	}
	if !strings.HasPrefix(bar.String(), "[##########----------]  50%  squares 5/5") {
		t.Errorf("the bar is %q", bar.String())
	}
}

func TestAnErrorEndsABatchAndNamesItsSeed(t *testing.T) {
	ran := 0
	_, err := Trials(&Context{Seeds: 50, FirstSeed: 1, Jobs: 1}, "hover", func(seed uint64) (int, error) {
		if ran++; seed == 2 {
			return 0, errors.New("no plant")
		}
		return 0, nil
	})
	if err == nil || err.Error() != "hover, seed 2: no plant" || ran != 2 {
		t.Errorf("%d trials ran, and gave %v", ran, err)
	}
}

func TestTablesAsMarkdownAndJSON(t *testing.T) {
	table := Table{Title: "Errors", Columns: []string{"Variant", "mm", "Falls"}}
	table.Add("a|b", Mean([]float64{0.01234}).Scale(1000), CountOf([]int{1, 2, 3}, func(i int) bool { return i > 2 }))
	table.Add("λ", math.NaN(), 0)
	want := `## Errors

| Variant | mm   | Falls  |
| ------- | ---- | ------ |
| a\|b    | 12.3 | 1 of 3 |
| λ       | –    | 0      |
`
	if got := (&Report{Tables: []Table{table}}).Markdown(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	text, err := json.Marshal(table)
	rows := `[{"Falls":{"count":1,"of":3},"Variant":"a|b","mm":{"ci95":null,"mean":12.34,"n":1}},{"Falls":0,"Variant":"λ","mm":null}]`
	if err != nil || !strings.Contains(string(text), rows) {
		t.Errorf("got %s, %v", text, err)
	}
}
