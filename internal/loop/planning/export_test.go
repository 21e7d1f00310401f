package planning

import "github.com/fmppi/fmppi/fmppi/expr"

// RecordSolve lets a test give a solve a length, which the loop otherwise takes from the wall clock.
func (p *Loop) RecordSolve(seconds float64) { p.recordSolve(seconds) }

// Distances are those that the Task last got.
func (p *Loop) Distances() *expr.Grid { return &p.situation.Distances }
