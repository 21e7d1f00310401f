package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

const stateUsage = "the state `a,b,…`, with a quaternion's w first (default: at rest)"

func newSolveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "solve",
		Short:   "Solve from one state toward rest at the origin, and print the policy",
		Example: "  fmppi solve --state 0.1,0,0,0,0,0,1,0,0,0,0,0,0 --iterations 20",
		Args:    cobra.NoArgs,
	}
	state := cmd.Flags().String("state", "", stateUsage)
	iterations := cmd.Flags().Int("iterations", 1, "how many solves, each starting from the plan before")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *iterations < 1 {
			return badInputf("--iterations is %d, and must be at least 1", *iterations)
		}
		problem, err := newRestProblem(cmd, *state)
		if err != nil {
			return err
		}
		var policy *fmppi.Policy
		for range *iterations {
			if policy, err = problem.solver.Solve(problem.request); err != nil {
				return err
			}
		}
		result := describePolicy(policy, problem)
		return printResult(cmd, result, result.text())
	}
	return cmd
}

// restProblem is the task of bringing a robot to rest.
type restProblem struct {
	config  *settings.Config
	solver  *fmppi.Solver
	request *fmppi.Request
}

func newRestProblem(cmd *cobra.Command, state string) (*restProblem, error) {
	configs, err := load(cmd, userSetup(cmd))
	if err != nil {
		return nil, err
	}
	p := &restProblem{config: configs.Planner}
	if p.solver, err = newSolver(cmd, p.config); err != nil {
		return nil, err
	}
	p.request = p.solver.NewRequest()
	copy(p.request.State, p.config.Model.Rest)
	if cmd.Flags().Changed("state") {
		if err := parseState(p.request.State, state, p.config.Model); err != nil {
			return nil, badInputf("--state: %w", err)
		}
	}
	p.config.Model.AimAtRest(p.request)
	return p, nil
}

func newSolver(cmd *cobra.Command, planner *settings.Config) (*fmppi.Solver, error) {
	solver, err := fmppi.NewSolver(planner.Model.Problem, planner.Solver)
	if err != nil {
		return nil, badInput(err)
	}
	if _, warning := solver.Backend(); warning != "" {
		warn(cmd, warning)
	}
	return solver, nil
}

// parseState overwrites the measured entries of a state, or all of them.
func parseState(state []float64, text string, model *robots.Model) error {
	entries := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",[]", r) })
	if measured := len(state) - model.Estimated; len(entries) != measured && len(entries) != len(state) {
		return fmt.Errorf("it has %d entries, and needs %d: %s", len(entries), measured, strings.Join(model.StateNames[:measured], ","))
	}
	for i, entry := range entries {
		var err error
		if state[i], err = strconv.ParseFloat(entry, 64); err != nil || !spatial.Finite(state[i]) {
			return fmt.Errorf("entry %d (%s) is %q, and must be a finite number", i+1, model.StateNames[i], entry)
		}
	}
	for _, j := range model.Problem.Quaternions {
		unit := spatial.Quat(state[j:]).Normalize()
		if !(unit.Dot(unit) > 0.5) || !spatial.Finite(unit[:]...) {
			return fmt.Errorf("the quaternion in entries %d to %d cannot be normalised; level is 1,0,0,0", j+1, j+4)
		}
		copy(state[j:], unit[:])
	}
	return nil
}

type solveResult struct {
	U           []float64   `json:"u"`
	Gain        [][]float64 `json:"gain"`
	Columns     []string    `json:"gain_columns"`
	ESS         float64     `json:"ess"`
	Samples     int         `json:"samples"`
	Temperature float64     `json:"temperature"`
	Cost        float64     `json:"cost"`
	Replaced    bool        `json:"gain_replaced"`
}

func describePolicy(policy *fmppi.Policy, problem *restProblem) solveResult {
	report := problem.solver.Report()
	result := solveResult{
		U: make([]float64, policy.Inputs), Gain: slices.Collect(slices.Chunk(policy.Gain, policy.Errors())),
		Columns: slices.Clone(problem.config.Model.StateNames),
		ESS:     report.ESS, Samples: report.Samples, Temperature: report.Temperature, Cost: report.Cost, Replaced: report.GainReplaced,
	}
	policy.InputAt(result.U, 0)
	for _, j := range slices.Backward(policy.Quaternions) {
		result.Columns = slices.Replace(result.Columns, j, j+4, "rotation_x", "rotation_y", "rotation_z")
	}
	return result
}

// text shows the gain transposed, which fits a terminal.
func (r solveResult) text() string {
	var text strings.Builder
	width := len(slices.MaxFunc(r.Columns, func(a, b string) int { return len(a) - len(b) })) + 2
	row := func(label string, entry func(input int) float64) {
		fmt.Fprintf(&text, "%-*s", width, label)
		for i := range r.U {
			fmt.Fprintf(&text, " %10.4g", entry(i))
		}
		text.WriteString("\n")
	}
	row("u", func(i int) float64 { return r.U[i] })
	text.WriteString("gain, by the error in\n")
	for j, name := range r.Columns {
		row("  "+name, func(i int) float64 { return r.Gain[i][j] })
	}
	fmt.Fprintf(&text, "ess %.1f of %d, temperature %.4g, cost %.4g\n", r.ESS, r.Samples, r.Temperature, r.Cost)
	return text.String()
}
