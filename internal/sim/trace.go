package sim

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/text"
)

// Sample is a world at one time.
type Sample struct {
	Time  float64
	Truth robots.Measurement
	// Command has empty slices until the first one reaches the plant.
	Command robots.Command
	Mode    wire.Mode
	// Goal and Report are the planner's, and zero while it has none.
	Goal   robots.Pose
	Report fmppi.Report
}

// Trace is the history of a world.
type Trace struct {
	// Period is the time between samples, 5 ms by default.
	Period  float64
	Samples []Sample
	// Unit is that of the link's actuators.
	Unit string

	model *robots.Model
	// hasPose says that the robot has a place in the world.
	hasPose bool
	last    float64
}

func newTrace(c *settings.Config) *Trace {
	return &Trace{Period: 0.005, Unit: c.Link.Actuators().Unit, model: c.Model, hasPose: c.Link.Sensors().Odometry}
}

func (t *Trace) record(w *World) {
	if w.Time+instant < t.last+t.Period {
		return
	}
	t.last = w.Time
	s := Sample{Time: w.Time, Truth: w.Truth, Mode: w.Feedback.Mode()}
	s.Truth.JointPositions, s.Truth.JointVelocities = slices.Clone(w.Truth.JointPositions), slices.Clone(w.Truth.JointVelocities)
	s.Truth.State = slices.Clone(w.Truth.State)
	copyCommand(&s.Command, &w.Command)
	if w.Planner != nil {
		s.Goal, _ = w.Planner.Goal()
		s.Report = w.Planner.Solver().Report()
	}
	t.Samples = append(t.Samples, s)
}

// Since returns the part of the trace after a time.
func (t *Trace) Since(time float64) *Trace {
	part := *t
	part.Samples = t.Samples[sort.Search(len(t.Samples), func(i int) bool { return t.Samples[i].Time > time+instant }):]
	return &part
}

// Column returns one quantity of each sample.
func (t *Trace) Column(quantity func(*Sample) float64) []float64 {
	column := make([]float64, len(t.Samples))
	for i := range t.Samples {
		column[i] = quantity(&t.Samples[i])
	}
	return column
}

// Times returns the time of each sample.
func (t *Trace) Times() []float64 { return t.Column(func(s *Sample) float64 { return s.Time }) }

// RMS returns the root mean square of a quantity.
func (t *Trace) RMS(quantity func(*Sample) float64) float64 {
	sum := 0.0
	for _, x := range t.Column(quantity) {
		sum += x * x
	}
	return math.Sqrt(sum / float64(len(t.Samples)))
}

// Max returns the greatest value of a quantity, or NaN if any is NaN.
func (t *Trace) Max(quantity func(*Sample) float64) float64 {
	return slices.Max(append(t.Column(quantity), math.Inf(-1)))
}

// CommandStep returns the root mean square and the greatest size of the change in an input from one sample to the next.
func (t *Trace) CommandStep() (rms, greatest float64) {
	sum, count := 0.0, 0
	for i := 1; i < len(t.Samples); i++ {
		for j, before := range t.Samples[i-1].Command.Input {
			step := t.Samples[i].Command.Input[j] - before
			sum, count, greatest = sum+step*step, count+1, max(greatest, math.Abs(step))
		}
	}
	return math.Sqrt(sum / float64(max(count, 1))), greatest
}

// Input returns an entry of the command's input, or NaN before the first command.
func (s *Sample) Input(i int) float64 { return entry(s.Command.Input, i) }

func entry(list []float64, i int) float64 {
	if i < len(list) {
		return list[i]
	}
	return math.NaN()
}

// WriteCSV writes a header and a row for each sample. A cell that has no value is empty.
func (t *Trace) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	for i := range t.Samples {
		var header, row []string
		t.eachCell(&t.Samples[i], func(name string, value float64) {
			header, row = append(header, text.Cell(name)), append(row, "")
			if !math.IsNaN(value) {
				row[len(row)-1] = strconv.FormatFloat(value, 'g', 9, 64)
			}
		})
		// The writer keeps its first error for the end.
		if i == 0 {
			_ = out.Write(append(header, "mode"))
		}
		_ = out.Write(append(row, t.Samples[i].Mode.String()))
	}
	out.Flush()
	return out.Error()
}

func (t *Trace) eachCell(s *Sample, cell func(name string, value float64)) {
	cells := func(prefix, axes string, values []float64) {
		for i, axis := range axes {
			cell(prefix+string(axis), values[i])
		}
	}
	cell("time", s.Time)
	if t.hasPose {
		cells("", "xyz", s.Truth.Position[:])
		cells("v", "xyz", s.Truth.Velocity[:])
		cells("q", "wxyz", s.Truth.Attitude[:])
		cells("w", "xyz", s.Truth.AngularVelocity[:])
		cells("goal_", "xyz", s.Goal.Position[:])
		cell("goal_yaw", s.Goal.Yaw)
	}
	for i, x := range s.Truth.State {
		cell(fmt.Sprint("x", i), x)
	}
	for i := range t.model.Problem.Inputs {
		cell(fmt.Sprint("u", i), s.Input(i))
	}
	for i, joint := range t.model.Joints {
		cell(joint, entry(s.Truth.JointPositions, i))
		cell(joint+"_effort", entry(s.Command.Efforts, i))
	}
	cell("ess", s.Report.ESS)
}
