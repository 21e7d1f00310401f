package quadrotor

import (
	"fmt"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "quadrotor-plain", Robot: "quadrotor", Run: studyPlain,
		Summary: "The paper's comparison with its own sampler and gain: F-MPPI at 50 Hz against MPPI at 66.7 Hz",
	})
	study.Register(study.Study{
		Name: "quadrotor-sweep", Robot: "quadrotor", Seeds: 20, Run: sweepPlain,
		Summary: "Where the paper's own gain pays, over the motors' lag and the planner's rate",
	})
}

const plainFile = "paper/quadrotor-plain.yaml"

var plainFlights = study.Comparison[flight]{
	Trial: func(setup sim.Setup, seed uint64) (flight, error) {
		return flyTrial(setup.WithDefaults(studyConditions...), seed, false)
	},
	Measures: []study.Measure[flight]{
		{Name: "RMSE in x, mm", Value: func(f flight) float64 { return 1000 * f.x }},
		{Name: "RMSE in z, mm", Value: func(f flight) float64 { return 1000 * f.z }},
		{Name: "Command step, rad/s", Value: func(f flight) float64 { return f.step }},
	},
	Failures: "Crashes", Failed: func(f flight) bool { return f.crashed },
}

func studyPlain(c *study.Context) (*study.Report, error) {
	plain := study.Variant{Label: "F-MPPI 50 Hz", Setup: c.Setup.WithDefaultFile(plainFile).With("rate=50", "solver.gains=true")}
	variants := []study.Variant{plain, plain.With("MPPI 66.7 Hz", "rate=66.7", "solver.gains=false")}
	for _, file := range []string{plainFile, paperFile} {
		slow := study.Variant{Setup: c.Setup.WithDefaultFile(file).With("sim.motor_lag=[0.03]")}
		variants = append(variants,
			slow.With(file+", F-MPPI 50 Hz", "rate=50", "solver.gains=true"), slow.With(file+", MPPI 66.7 Hz", "rate=66.7", "solver.gains=false"))
	}
	c.Expect(len(variants))
	batches, err := plainFlights.Run(c, variants...)
	if err != nil {
		return nil, err
	}
	return &study.Report{
		Tables: []study.Table{
			plainFlights.Means("The plain preset", batches[:2]...), plainFlights.Differences(batches[0], batches[1]),
			plainFlights.Means("The plain preset and the literal file, on motors that lag by 30 ms", batches[2:]...),
		},
		Notes: []string{fmt.Sprintf("The flights are those of the study quadrotor, with params/%s. A crash is left out of the means. "+
			"A difference is taken seed by seed, and is positive where F-MPPI is ahead.", plainFile)},
	}, nil
}

func sweepPlain(c *study.Context) (*study.Report, error) {
	lags := study.Sweep{Name: "Motors' lag", Unit: "ms", Values: []float64{10, 20, 30, 35, 40, 45, 50}, Assignment: "sim.motor_lag=[%fe-3]"}
	return plainFlights.Sweep(c, c.Setup.WithDefaultFile(plainFile), lags, study.RateSweep(10, 15, 20, 25, 50, 100))
}
