//go:build mujoco

package quadruped

import (
	"testing"

	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

// The Gauss-Newton gain has no noise, so it shows what the sampled gain's noise costs.
func TestTheGuardSeldomReplacesAGainAndKeepsItsNoiseOut(t *testing.T) {
	mean := func(assignments ...string) (sum trial) {
		const seeds = 2
		for seed := range uint64(seeds) {
			one := must.Value(runTrial(sim.NewSetup("quadruped", rough...).With(assignments...), seed+1))
			sum.Velocity += one.Velocity / seeds
			sum.YawRate += one.YawRate / seeds
			sum.replaced += one.replaced / seeds
		}
		return sum
	}
	guarded, newton, raw := mean(), mean("solver.samples=0"), mean("solver.guard_gain=false")
	if guarded.replaced == 0 || guarded.replaced >= 0.05 {
		t.Errorf("the guard replaced %.1f %% of the gains", 100*guarded.replaced)
	}
	if !(guarded.Velocity < 1.05*newton.Velocity && guarded.YawRate < 1.05*newton.YawRate && raw.YawRate > 1.1*guarded.YawRate) {
		t.Errorf("the errors are %+v with the guard, %+v without it, and %+v with no samples", guarded.Errors, raw.Errors, newton.Errors)
	}
}
