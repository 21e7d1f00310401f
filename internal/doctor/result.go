package doctor

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fmppi/fmppi/internal/text"
)

// Result is the verdict on a system.
type Result struct {
	// Healthy says that there are no findings. Notes are worth knowing, and need not be mended.
	Healthy     bool      `json:"healthy"`
	Findings    []Finding `json:"findings"`
	Notes       []Finding `json:"notes"`
	Controllers []Summary `json:"controllers"`

	// undecided says that a longer watch may change the verdict.
	undecided bool
}

// Finding is one thing that is wrong.
type Finding struct {
	// Name is that of the check, or of a node's fault.
	Name      string `json:"name"`
	Namespace string `json:"namespace"`
	Problem   string `json:"problem"`
	Fix       string `json:"fix"`
}

// Summary is what was measured of one robot's controller. A figure of 0 was not measured.
type Summary struct {
	Namespace    string  `json:"namespace"`
	Robot        string  `json:"robot"`
	Mode         string  `json:"mode"`
	PlannerRate  float64 `json:"planner_rate_hz"`
	SolveTime    float64 `json:"solve_time_ms"`
	Budget       float64 `json:"solve_budget_ms"`
	FeedbackRate float64 `json:"feedback_rate_hz"`
	Priority     int     `json:"feedback_priority"`
	Inputs       []Input `json:"inputs"`
}

// Input is what was measured of a topic from the robot.
type Input struct {
	Topic string  `json:"topic"`
	Rate  float64 `json:"rate_hz"`
	// Age is that of the stamps on arrival. It is nil where there are none.
	Age *float64 `json:"age_ms"`
}

// Text is the result for a person to read.
func (r Result) Text() string {
	var out strings.Builder
	line := func(format string, args ...any) { fmt.Fprintln(&out, text.OneLine(fmt.Sprintf(format, args...))) }
	for _, s := range r.Controllers {
		s.write(line)
		line("")
	}
	write := func(kind string, findings []Finding) {
		for _, f := range findings {
			if f.Namespace == "" || f.Namespace == "/" {
				line("%s: %s", kind, f.Name)
			} else {
				line("%s: %s in %s", kind, f.Name, f.Namespace)
			}
			if line("  %s", f.Problem); f.Fix != "" {
				line("  Fix: %s", f.Fix)
			}
			line("")
		}
	}
	write("note", r.Notes)
	write("problem", r.Findings)
	switch len(r.Findings) {
	case 0:
		line("Found nothing wrong.")
	case 1:
		line("Found 1 problem.")
	default:
		line("Found %d problems.", len(r.Findings))
	}
	return out.String()
}

func (s Summary) write(line func(string, ...any)) {
	line("%s in %s: %s", s.Robot, s.Namespace, s.Mode)
	width := len("feedback")
	for _, input := range s.Inputs {
		width = max(width, len(input.Topic))
	}
	if s.SolveTime > 0 {
		line("  %-*s %6.1f Hz, a solve takes %.2f of %.3g ms", width, "planner", s.PlannerRate, s.SolveTime, s.Budget)
	}
	if s.Priority > 0 {
		line("  %-*s %6.1f Hz, at real-time priority %d", width, "feedback", s.FeedbackRate, s.Priority)
	} else if s.FeedbackRate > 0 {
		line("  %-*s %6.1f Hz", width, "feedback", s.FeedbackRate)
	}
	for _, input := range s.Inputs {
		if input.Age == nil {
			line("  %-*s %6.1f Hz", width, input.Topic, input.Rate)
		} else {
			line("  %-*s %6.1f Hz, %.1f ms old", width, input.Topic, input.Rate, *input.Age)
		}
	}
}

// list joins words for a sentence, and counts those beyond the first few.
func list(words []string) string {
	const most = 6
	if len(words) > most+1 {
		words = append(slices.Clone(words[:most]), fmt.Sprintf("%d more", len(words)-most))
	}
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// who is list for the names of nodes, which may be unknown.
func who(nodes ...string) string {
	var names []string
	for _, name := range nodes {
		if !path.IsAbs(name) {
			name = "a program without a ROS 2 node"
		}
		names = append(names, name)
	}
	return list(names)
}
