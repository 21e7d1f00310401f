package pendulum

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

// other has none of the figures 1 or 0, behind which a slip could hide.
var other = []string{"robot.mass=0.4", "robot.length=1.7", "robot.damping=0.3", "cost.position=3", "cost.velocity=0.5", "cost.input=2", "solver.dt=0.08"}

func TestTheOraclesAgreeWithEachOther(t *testing.T) {
	o := oracle{Body: body{Mass: 0.4, Length: 1.7, Damping: 0.3}, Position: 3, Velocity: 0.5, Input: 2, Dt: 0.08, Horizon: 8}
	_, regulator, err := o.riccati()
	if err != nil {
		t.Fatal(err)
	}
	linear := must.Value(o.minimise(start, func(angle float64) float64 { return angle }))
	if got := must.Value(linear.gain(0)); got.distance(regulator) > 1e-4 {
		t.Errorf("the linear optimum's derivative is %v, and LQR's gain %v", got, regulator)
	}

	const h = 1e-3
	var differences gain
	for i := range differences {
		above, below := start, start
		above[i] += h
		below[i] -= h
		differences[i] = (must.Value(o.minimise(above, math.Sin)).torques[0] - must.Value(o.minimise(below, math.Sin)).torques[0]) / (2 * h)
	}
	if got := must.Value(must.Value(o.minimise(start, math.Sin)).gain(0)); got.distance(differences) > 1e-4 || got.distance(regulator) < 0.02 {
		t.Errorf("the nonlinear optimum's derivative is %v, its differences %v, and LQR's gain %v", got, differences, regulator)
	}
}

func TestMeanGainsAreTheOptimalOnes(t *testing.T) {
	for _, settings := range [][]string{nil, append(other, "solver.sigma=6")} {
		_, sweeps, err := compare(&study.Context{Setup: sim.NewSetup("pendulum", settings...), Seeds: 12}, []int{65536})
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range sweeps {
			b, r := s.last(), s.rollouts
			if r.optimum == nil {
				if b.zero.N != b.zero.Of {
					t.Errorf("%s sampler, %v: the gain is zero on %v saturated trials", s.sampler.name, settings, b.zero)
				}
				continue
			}
			limit := must.Value(r.optimum.gain(b.stiffness))
			if limit.distance(r.exact) > 0.03 || math.Abs(b.mean[0].Mean-limit[0]) > 2*b.mean[0].Margin+1e-3*math.Abs(limit[0]) || b.gain().distance(limit) > 0.08 {
				t.Errorf("%s, %s sampler, %v: the gain is %v, its limit %v and the exact one %v", r.name, s.sampler.name, settings, b.mean, limit, r.exact)
			}
		}
	}
}

func TestThePapersSpreadFallsWithTheRootOfK(t *testing.T) {
	_, sweeps, err := compare(&study.Context{Setup: sim.NewSetup("pendulum"), Seeds: 30}, []int{1024, 16384})
	if err != nil {
		t.Fatal(err)
	}
	paper, ours := sweeps[len(samplers)], sweeps[len(samplers)+1]
	if exponent := paper.exponent(); math.Abs(exponent+0.5) > 0.2 {
		t.Errorf("the spread goes with K^%.2f", exponent)
	}
	if ours.batches[0].spread > paper.last().spread/10 {
		t.Errorf("our spread with few samples is %g, and the paper's with many %g", ours.batches[0].spread, paper.last().spread)
	}
}

func TestTheReportHasARowForEachBatch(t *testing.T) {
	r := must.Value(report(&study.Context{Setup: sim.NewSetup("pendulum"), Seeds: 2}, []int{64, 256}))
	if rows := len(r.Tables[2].Rows); rows != 3*2*2 || len(r.Figures[0].Panels) != 6 {
		t.Errorf("%d rows and %d panels", rows, len(r.Figures[0].Panels))
	}
}

func TestItSwingsUpAndBalances(t *testing.T) {
	for seed := range uint64(3) {
		if outcome := must.Value(swingUp(sim.NewSetup("pendulum"), seed)); !outcome.Success {
			t.Errorf("seed %d: %v", seed, outcome.Metrics)
		}
	}
	if outcome := must.Value(swingUp(sim.NewSetup("pendulum", "robot.max_torque=0.1"), 1)); outcome.Success {
		t.Errorf("a motor that is far too weak succeeded: %v", outcome.Metrics)
	}
}

func TestThePlantKeepsItsEnergy(t *testing.T) {
	f := body{Mass: 0.4, Length: 1.7, MaxTorque: 1}
	p := must.Value((&settings{Body: f, Start: [2]float64{1, 0}}).NewPlant(1))
	p.Apply(&robots.Command{Input: []float64{0}})
	var truth robots.Measurement
	for range 50 {
		p.Step(0.1)
		p.Truth(&truth)
		speed := f.Length * truth.State[1]
		height := f.Length*math.Cos(truth.State[0]) + speed*speed/(2*spatial.Gravity)
		if math.Abs(height-f.Length*math.Cos(1)) > 1e-5 || truth.State[1] == 0 {
			t.Fatalf("at %v its energy is that of a height of %g m", truth.State, height)
		}
	}
}

func TestShapedSamplesKeepTheirWeightAtTheLimit(t *testing.T) {
	_, sweeps, err := compare(&study.Context{Setup: sim.NewSetup("pendulum"), Seeds: 50}, []int{16384})
	must.Succeed(t, err)
	for _, s := range sweeps {
		if b := s.last(); s.rollouts.optimum == nil && b.ess.Mean < 80 {
			t.Errorf("%s sampler: %v effective samples when saturated", s.sampler.name, b.ess)
		}
	}
}
