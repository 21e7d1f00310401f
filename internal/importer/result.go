package importer

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Result is what a model says of its robot.
type Result struct {
	Model string `json:"model"`
	// Parameters holds a float64, a string or a slice of either, by dotted name.
	Parameters map[string]any `json:"parameters"`
	// Missing names each parameter that the model does not give, and what was looked for.
	Missing []string `json:"missing"`
	// Notes are the approximations made.
	Notes []string `json:"notes"`
}

func (r *Result) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

// setList records figures, or that they are missing if one is NaN; source says where they would stand.
func (r *Result) setList(name, source string, values ...float64) bool {
	if !spatial.Finite(values...) {
		r.Missing = append(r.Missing, name+": found no "+source)
		return false
	}
	largest := max(slices.Max(values), -slices.Min(values))
	rounded := make([]float64, len(values))
	for i, value := range values {
		if math.Abs(value) > max(1e-9*largest, 1e-15) { // else it is the round-off of a zero
			rounded[i], _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64)
		}
	}
	r.Parameters[name] = rounded
	return true
}

func (r *Result) set(name, source string, value float64) {
	if r.setList(name, source, value) {
		r.Parameters[name] = r.Parameters[name].([]float64)[0]
	}
}

// setShared records a figure that we take once, and the model gives for each rotor or leg.
func (r *Result) setShared(name, source string, each []float64) {
	r.set(name, source, r.mean(name, each))
}

func (r *Result) mean(name string, each []float64) float64 {
	sum := 0.0
	for _, value := range each {
		sum += value
	}
	if low, high := slices.Min(each), slices.Max(each); high-low > 1e-3*math.Abs(high) {
		r.note("%s is the mean of figures from %.4g to %.4g", name, low, high)
	}
	return sum / float64(len(each))
}

func (r *Result) setBody(whole body) {
	r.set("robot.mass", "mass", whole.Mass)
	r.setList("robot.center_of_mass", "mass", whole.Center[:]...)
	i := whole.Inertia
	inertia := []float64{i[0][0], i[1][1], i[2][2]}
	switch smallest := slices.Min(inertia); {
	case smallest <= 0:
		inertia[0] = math.NaN()
	case max(math.Abs(i[0][1]), math.Abs(i[0][2]), math.Abs(i[1][2])) > 1e-4*smallest:
		inertia = []float64{i[0][0], i[0][1], i[0][2], i[0][1], i[1][1], i[1][2], i[0][2], i[1][2], i[2][2]}
	}
	r.setList("robot.inertia", "positive inertia", inertia...)
}

// YAML is the result as a ROS 2 parameter file, with what is missing in its comments.
func (r *Result) YAML() string {
	var file strings.Builder
	comment := func(text string) { file.WriteString("# " + strings.Join(strings.Fields(printable(text)), " ") + "\n") }
	comment(fmt.Sprintf("Imported from the model %q. Load it after params/%s.yaml.", r.Model, r.Parameters["robot.type"]))
	for _, missing := range r.Missing {
		comment("MISSING " + missing)
	}
	for _, note := range r.Notes {
		comment("Note: " + note)
	}
	file.WriteString("/**:\n  ros__parameters:\n")
	for _, assignment := range r.Assignments() {
		file.WriteString("    " + strings.Replace(assignment, "=", ": ", 1) + "\n")
	}
	return file.String()
}

// Assignments are the parameters in the form name=value.
func (r *Result) Assignments() []string {
	var assignments []string
	for _, name := range slices.Sorted(maps.Keys(r.Parameters)) {
		assignments = append(assignments, name+"="+literal(r.Parameters[name]))
	}
	return assignments
}

func printable(text string) string {
	return strings.Map(func(c rune) rune {
		if strconv.IsPrint(c) {
			return c
		}
		return ' '
	}, text)
}

// literal gives every number a decimal point: rcl refuses a list that mixes integers and floats.
func literal(value any) string {
	switch v := value.(type) {
	case float64:
		mantissa, exponent, scientific := strings.Cut(strconv.FormatFloat(v, 'g', -1, 64), "e")
		if !strings.Contains(mantissa, ".") {
			mantissa += ".0"
		}
		if scientific {
			return mantissa + "e" + exponent
		}
		return mantissa
	case []float64:
		return list(v)
	case []string:
		return list(v)
	default:
		return fmt.Sprintf("%q", v)
	}
}

func list[T any](values []T) string {
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = literal(value)
	}
	return "[" + strings.Join(items, ", ") + "]"
}
