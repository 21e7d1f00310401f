package timing

import (
	"testing"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func TestEachMethodIsTimedAtEachSize(t *testing.T) {
	r, err := report(&study.Context{Setup: sim.NewSetup("quadrotor"), Seeds: 1}, []int{5, 6}, []int{16, 32})
	if err != nil {
		t.Fatal(err)
	}
	table := r.Tables[0]
	if len(table.Rows) != 4 {
		t.Fatalf("%d rows", len(table.Rows))
	}
	for _, row := range table.Rows {
		samples, ess, plain := float64(row[1].(int)), row[2].(float64), row[3].(study.Estimate)
		if len(row) != len(table.Columns) || ess < 1 || ess > samples || !(plain.Mean > 0) {
			t.Errorf("row %v", row)
		}
	}
}

func TestOverheadIsARatioWithinEachTrial(t *testing.T) {
	p := point{{micros: [len(methods)]float64{100, 150}}, {micros: [len(methods)]float64{1000, 1700}}}
	if got := p.overhead(1).Mean; got != 60 {
		t.Errorf("the overhead is %g %%", got)
	}
}
