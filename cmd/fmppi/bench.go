package main

import (
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/fmppi/fmppi/internal/sim/study"
)

const (
	// A benchmark stops early, but not before fewestSolves, when it has taken benchBudget.
	fewestSolves, mostSolves = 10, 10_000_000
	benchBudget              = 3 * time.Second
)

func newBenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bench",
		Short:   "Time whole solves",
		Example: "  FMPPI_BACKEND=portable fmppi bench --params params/paper/quadrotor.yaml",
		Args:    cobra.NoArgs,
	}
	state := cmd.Flags().String("state", "", stateUsage)
	solves := cmd.Flags().Int("solves", 1000, "how many to time; unless this is given, fewer if they take over 3 s")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *solves < 1 || *solves > mostSolves {
			return badInputf("--solves is %d, and must be from 1 to %d", *solves, mostSolves)
		}
		problem, err := newRestProblem(cmd, *state)
		if err != nil {
			return err
		}
		result, err := problem.benchmark(*solves, !cmd.Flags().Changed("solves"))
		if err != nil {
			return err
		}
		return printResult(cmd, result, listing(result, study.Cell))
	}
	return cmd
}

// benchmark times solves as the planner makes them: each shifts the plan before it by a period.
func (p *restProblem) benchmark(solves int, hurry bool) (map[string]any, error) {
	p.request.Elapsed = 1 / p.config.Planner.Rate
	if _, err := p.timeSolves(make([]float64, 0, 20), benchBudget/10, 1); err != nil { // to warm the plan and the caches
		return nil, err
	}
	atLeast := solves
	if hurry {
		atLeast = fewestSolves
	}
	micros := make([]float64, 0, solves)
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	micros, err := p.timeSolves(micros, benchBudget, atLeast)
	runtime.ReadMemStats(&after)
	if err != nil {
		return nil, err
	}
	slices.Sort(micros)
	backend, _ := p.solver.Backend()
	return map[string]any{
		"robot": p.config.RobotType, "samples": p.config.Solver.Samples, "horizon": p.config.Solver.Horizon, "gains": !p.config.Solver.NoGains,
		"backend": backend, "threads": p.solver.Threads(), "solves": len(micros), "solve_us_min": micros[0],
		"solve_us_median": stat.Quantile(0.5, stat.Empirical, micros, nil),
		"solve_us_p99":    stat.Quantile(0.99, stat.Empirical, micros, nil),
		// Rounded down, as in Go's own benchmarks: the runtime allocates a little by itself.
		"allocs_per_solve": int(after.Mallocs-before.Mallocs) / len(micros),
	}, nil
}

// timeSolves fills micros to its capacity, or to atLeast once the budget is spent.
func (p *restProblem) timeSolves(micros []float64, budget time.Duration, atLeast int) ([]float64, error) {
	for began := time.Now(); len(micros) < cap(micros) && (len(micros) < atLeast || time.Since(began) < budget); {
		start := time.Now()
		if _, err := p.solver.Solve(p.request); err != nil {
			return nil, err
		}
		micros = append(micros, float64(time.Since(start))/float64(time.Microsecond))
	}
	return micros, nil
}
