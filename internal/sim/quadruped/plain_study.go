package quadruped

import (
	"fmt"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "quadruped-plain", Robot: "quadruped", Run: studyPlain,
		Summary: "The paper's comparison with its own sampler and gain: F-MPPI at 50 Hz against MPPI at 50, 80 and 100 Hz",
	})
	study.Register(study.Study{
		Name: "quadruped-sweep", Robot: "quadruped", Seeds: 20, Run: sweepPlain,
		Summary: "Where the paper's own gain pays, over the planner's rate",
	})
}

const plainFile = "paper/quadruped-plain.yaml"

// roughTrials compares controllers in the trials of the study quadruped.
func roughTrials() study.Comparison[trial] {
	trials := study.Comparison[trial]{
		Trial:    func(setup sim.Setup, seed uint64) (trial, error) { return runTrial(setup.WithDefaults(rough...), seed) },
		Failures: "Falls", Failed: fell,
	}
	for _, measure := range measures {
		trials.Measures = append(trials.Measures, study.Measure[trial]{Name: measure.name, Value: measure.value})
	}
	return trials
}

func studyPlain(c *study.Context) (*study.Report, error) {
	plain := study.Variant{Label: "F-MPPI 50 Hz", Setup: c.Setup.WithDefaultFile(plainFile).With("rate=50", "solver.gains=true")}
	compared := []study.Variant{plain}
	for _, rate := range []int{50, 80, 100} {
		compared = append(compared, plain.With(fmt.Sprintf("MPPI %d Hz", rate), fmt.Sprint("rate=", rate), "solver.gains=false"))
	}
	literal := plain.With("σ = 3 N, the paper's table", "solver.sigma=[3.0]")
	others := []study.Variant{
		literal,
		// Costs are multiplied by dt, and the same factor on λ undoes that.
		literal.With("σ = 3 N, costs not multiplied by dt", "solver.temperature=0.02"),
		plain.With("σ = 12 N along every axis", "solver.sigma=[12.0]"),
		plain.With("σ = 20 N along every axis", "solver.sigma=[20.0]"),
	}
	c.Expect(len(compared) + len(others))
	trials := roughTrials()
	batches, err := trials.Run(c, append(compared, others...)...)
	if err != nil {
		return nil, err
	}
	return &study.Report{
		Tables: []study.Table{
			trials.Means("The plain preset", batches[:len(compared)]...), trials.Differences(batches[0], batches[1:len(compared)]...),
			trials.Means("F-MPPI at 50 Hz with other samples", batches[len(compared):]...),
		},
		Notes: []string{fmt.Sprintf("Mean absolute errors in the trials of the study quadruped, with params/%s. A fall is left out of the means. "+
			"A difference is taken seed by seed, and is positive where F-MPPI is ahead.", plainFile)},
	}, nil
}

func sweepPlain(c *study.Context) (*study.Report, error) {
	report, err := roughTrials().Sweep(c, c.Setup.WithDefaultFile(plainFile), study.RateSweep(15, 20, 25, 50, 100))
	if err != nil {
		return nil, err
	}
	report.Figures[0].Columns = 3
	return report, nil
}
