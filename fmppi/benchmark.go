//go:build fmppi_benchmark

package fmppi

import "github.com/fmppi/fmppi/fmppi/internal/lanes"

// RepeatRollouts runs the last solve's rollouts of samples and of the Gauss-Newton model again, and nothing else, and
// counts their operations. The build tag keeps it out of the API: only the project's own benchmarks set it.
func (s *Solver) RepeatRollouts() (flops int) {
	g, samples := &s.gain, s.report.Samples
	if s.gaussian != nil {
		s.engine.ForgetJacobians()
		s.findJacobians()
		s.measureCost()
	}
	s.pool.eachTile(lanes.Span{Count: g.eager}, (*Solver).differentiateTile)
	s.pool.eachTile(lanes.Span{First: g.eager, Count: samples - g.eager}, func(s *Solver, th *thread, tile lanes.Span) {
		th.Costs(th.costs, s.sampler.Knots.In(tile))
	})
	again := 0
	if g.eager == 0 {
		again = len(g.chosen)
	}
	s.pool.eachTile(lanes.Span{Count: again}, func(s *Solver, th *thread, tile lanes.Span) {
		th.Gradients(s.gain.few.Gradients.In(tile), th.costs, s.gain.few.Knots.In(tile))
	})
	forward, backward := s.engine.Flops()
	return s.engine.FitFlops() + (samples+again)*forward + (g.eager+again)*backward
}

// NEONStep returns the ARM code that takes that many samples one step on.
func (s *Solver) NEONStep() (code []byte, samples int) { return s.engine.Step().NEON() }
