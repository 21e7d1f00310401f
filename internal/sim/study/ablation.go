package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/sim"
)

func init() {
	Register(Study{
		Name: "ablation", Run: ablate,
		Summary: "What earns the results: each robot without its samples, its gain, its shaping or its observer",
	})
}

// Subject is a robot of the study ablation.
type Subject struct {
	Robot string
	// Trial runs one under the conditions of the robot's own study.
	Trial func(setup sim.Setup, seed uint64) (Score, error)
	// Errors names those of a Score, and Failures the trials that failed.
	Errors   []string
	Failures string
	// Unshaped are the assignments that suit the paper's sampler best, and NoObserver turns the observer off.
	Unshaped   []string
	NoObserver string
}

// Score is the result of a Subject's trial.
type Score struct {
	Errors []float64
	Failed bool
	// Shrunk and Replaced are shares of the gains.
	Shrunk, Replaced float64
}

var subjects []Subject

// RegisterSubject adds a robot to the study ablation.
func RegisterSubject(s Subject) {
	subjects = append(subjects, s)
	slices.SortFunc(subjects, func(a, b Subject) int { return cmp.Compare(a.Robot, b.Robot) })
}

func (s Subject) variants(setup sim.Setup) []Variant {
	setup.Robot = s.Robot
	all := Variant{"recommended", setup}
	slow := all.With("recommended, 20 Hz", "rate=20")
	return []Variant{
		all,
		all.With("no samples", "solver.samples=0"),
		all.With("no F", "solver.gains=false"),
		all.With("no shaping", append([]string{"solver.shaped=false"}, s.Unshaped...)...),
		all.With("no observer", s.NoObserver),
		all.With("no guard", "solver.guard_gain=false"),
		slow, slow.With("no F, 20 Hz", "solver.gains=false"),
	}
}

func (s Subject) comparison() Comparison[Score] {
	p := Comparison[Score]{Trial: s.Trial, Failures: s.Failures, Failed: func(score Score) bool { return score.Failed }}
	for i, name := range s.Errors {
		p.Measures = append(p.Measures, Measure[Score]{name, func(score Score) float64 { return score.Errors[i] }})
	}
	return p
}

// chosenSubjects are all of them, unless the user's parameters name a robot.
func chosenSubjects(setup sim.Setup) ([]Subject, error) {
	var chosen []Subject
	for _, s := range subjects {
		setup.Robot = s.Robot
		if robot, err := setup.RobotType(); err != nil || robot != s.Robot {
			continue
		}
		// Whatever one robot lacks should show before another's trials have taken minutes.
		w, err := sim.NewWorld(setup, 0)
		if err != nil {
			return nil, fmt.Errorf("the %s: %w (set robot.type to study one robot alone)", s.Robot, err)
		}
		w.Close()
		chosen = append(chosen, s)
	}
	if chosen == nil {
		robot, err := setup.RobotType()
		return nil, cmp.Or(err, fmt.Errorf("the study ablation has no trial for robot.type %s", robot))
	}
	return chosen, nil
}

func ablate(c *Context) (*Report, error) {
	chosen, err := chosenSubjects(c.Setup)
	if err != nil {
		return nil, err
	}
	report := &Report{
		Tables: []Table{{Title: "Each part taken away", Columns: []string{"Controller"}}},
		Notes: []string{"The trials are those of each robot's own study. One that failed is left out of the means. " +
			"A difference is taken seed by seed, and is positive where the recommended settings are ahead."},
	}
	for _, v := range chosen[0].variants(c.Setup) {
		report.Tables[0].Add(v.Label)
	}
	c.Expect(len(chosen) * len(report.Tables[0].Rows))
	for _, s := range chosen {
		p := s.comparison()
		batches, err := p.Run(c, s.variants(c.Setup)...)
		if err != nil {
			return nil, fmt.Errorf("the %s: %w", s.Robot, err)
		}
		differences := p.Differences(batches[0], batches[1:]...)
		differences.Title += ": " + s.Robot
		p.Measures = append(p.Measures,
			Measure[Score]{"gains shrunk, %", func(score Score) float64 { return 100 * score.Shrunk }},
			Measure[Score]{"gains replaced, %", func(score Score) float64 { return 100 * score.Replaced }})
		report.Tables[0].join(s.Robot, p.Means("", batches...))
		report.Tables = append(report.Tables, differences)
		report.Notes = append(report.Notes, fmt.Sprintf("Without shaping, the %s has %s.", s.Robot, strings.Join(s.Unshaped, ", ")))
	}
	return report, nil
}

// join adds the columns of a table with the same rows, except its first, under names that start with a prefix.
func (t *Table) join(prefix string, other Table) {
	for _, column := range other.Columns[1:] {
		t.Columns = append(t.Columns, prefix+": "+column)
	}
	for i, row := range other.Rows {
		t.Rows[i] = append(t.Rows[i], row[1:]...)
	}
}
