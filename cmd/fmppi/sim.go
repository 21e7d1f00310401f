package main

import (
	"fmt"
	"io"
	"maps"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func newSimCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sim SCENARIO",
		Short:   "Run a scenario in closed loop, on simulated time",
		Example: "  fmppi sim quadrotor-goal --out out/goal\n  fmppi sim quadrotor-goal --seeds 50 --set sim.mass_error=0.25",
	}
	choices := catalogue{}
	for _, scenario := range sim.Scenarios() {
		choices[scenario.Name] = scenario.Summary
	}
	choices.attachTo(cmd, "scenario")
	var batch batchFlags
	batch.add(cmd, "run this many seeds, and count the successes")
	out := cmd.Flags().String("out", "", "write the result, the trace and plots into `DIR`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		scenario, _ := sim.FindScenario(args[0])
		context, err := batch.context(cmd, scenario.Setup(userSetup(cmd)), 1)
		if err != nil {
			return err
		}
		if err := loadFor(cmd, context.Setup, scenario.Name, scenario.Robot); err != nil {
			return err
		}
		if err := makeFolder(*out); err != nil {
			return err
		}
		if cmd.Flags().Changed("seeds") {
			return simulateMany(cmd, scenario, context, *out)
		}
		return simulateOne(cmd, scenario, context, *out)
	}
	return cmd
}

func simulateOne(cmd *cobra.Command, scenario sim.Scenario, context *study.Context, out string) error {
	outcome, err := scenario.Run(context.Setup, context.FirstSeed)
	if err != nil {
		return err
	}
	result := runResult(outcome, context.FirstSeed)
	result["scenario"] = scenario.Name
	if err := report(cmd, result, result, out); err != nil {
		return err
	}
	if out != "" {
		if err := saveOutcome(cmd, outcome, out); err != nil {
			return err
		}
	}
	if !outcome.Success {
		return fmt.Errorf("%s failed on seed %d", scenario.Name, context.FirstSeed)
	}
	return nil
}

func saveOutcome(cmd *cobra.Command, outcome *sim.Outcome, out string) error {
	if outcome.Trace != nil {
		if err := writeFile(cmd, out, "trace.csv", outcome.Trace.WriteCSV); err != nil {
			return err
		}
	}
	return writeFigures(cmd, out, outcome.Figures)
}

func runResult(outcome *sim.Outcome, seed uint64) map[string]any {
	result := map[string]any{"success": outcome.Success, "seed": seed}
	for name, value := range outcome.Metrics {
		result[name] = study.Encodable(value)
	}
	return result
}

// report prints a result, or its summary for a reader, and saves it if there is a folder.
func report(cmd *cobra.Command, result, summary map[string]any, out string) error {
	if err := printResult(cmd, result, listing(summary, study.Cell)); err != nil || out == "" {
		return err
	}
	return writeFile(cmd, out, "result.json", func(w io.Writer) error { return writeJSON(w, result) })
}

func simulateMany(cmd *cobra.Command, scenario sim.Scenario, context *study.Context, out string) error {
	context.Expect(1)
	runs, err := study.Trials(context, scenario.Name, func(seed uint64) (map[string]any, error) {
		outcome, err := scenario.Run(context.Setup, seed)
		if err != nil {
			return nil, err
		}
		return runResult(outcome, seed), nil
	})
	if err != nil {
		return err
	}
	failed := []any{}
	for _, run := range runs {
		if run["success"] != true {
			failed = append(failed, run["seed"])
		}
	}
	summary := summarize(runs)
	delete(summary, "seed")
	maps.Copy(summary, map[string]any{
		"scenario": scenario.Name, "success": len(failed) == 0, "seeds": len(runs), "successes": len(runs) - len(failed), "failed_seeds": failed,
	})
	result := maps.Clone(summary)
	result["runs"] = runs
	if err := report(cmd, result, summary, out); err != nil {
		return err
	}
	if len(failed) > 0 {
		return fmt.Errorf("%s failed on %d of %d seeds", scenario.Name, len(failed), len(runs))
	}
	return nil
}

// summarize averages each numeric metric over the runs that have it, and counts each true one.
func summarize(runs []map[string]any) map[string]any {
	numbers, summary := map[string][]float64{}, map[string]any{}
	for _, run := range runs {
		for name, value := range run {
			switch v := value.(type) {
			case float64:
				numbers[name] = append(numbers[name], v)
			case int:
				numbers[name] = append(numbers[name], float64(v))
			case bool:
				if summary[name] == nil {
					summary[name] = study.CountOf(runs, func(run map[string]any) bool { return run[name] == true })
				}
			}
		}
	}
	for name, values := range numbers {
		summary[name] = study.Mean(values)
	}
	return summary
}
