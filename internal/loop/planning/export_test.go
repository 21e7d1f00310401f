package planning

// RecordSolve lets a test give a solve a length, which the loop otherwise takes from the wall clock.
func (p *Loop) RecordSolve(seconds float64) { p.recordSolve(seconds) }
