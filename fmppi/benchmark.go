//go:build fmppi_benchmark

package fmppi

// RepeatRollouts runs the last solve's rollouts again and nothing else, and counts their operations.
// The build tag keeps it out of the API: only the project's own benchmarks set it.
func (s *Solver) RepeatRollouts() (flops int) {
	th, g, all := s.pool.threads[0], &s.gain, s.sampler.Knots
	forward, backward := s.engine.Flops()
	differentiated := all
	if !g.forAll {
		for tile := range all.Tiles() {
			th.Costs(th.costs, all.Tile(tile))
		}
		flops, differentiated = all.Samples*forward, g.knots.First(len(g.chosen))
	}
	for tile := range differentiated.Tiles() {
		th.Gradients(g.gradients.Tile(tile), th.costs, differentiated.Tile(tile))
	}
	return flops + differentiated.Samples*(forward+backward)
}
