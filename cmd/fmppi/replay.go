package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/recorder"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/study"
)

// replayTolerance is the share of its range by which a command may differ and count as reproduced.
const replayTolerance = 0.01

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Plot a flight recording, and compute its commands again",
		Long: "Plot a flight recording, and compute its commands again.\n\n" +
			"It uses the parameters in the recording, and fails if a command differs by over 1 % of its range.",
		Example: "  fmppi replay ~/.ros/fmppi/flight-20260101T120000.000Z-4242-planner_lost.fmppirec --out crash",
		Args:    cobra.ExactArgs(1),
	}
	out := cmd.Flags().String("out", "", "write the result and the plot into `DIR`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return replay(cmd, args[0], *out) }
	return cmd
}

// readRecording opens the recording that a job is about.
func readRecording(cmd *cobra.Command, path string) (*recorder.Recording, error) {
	if cmd.Flags().Changed("params") || cmd.Flags().Changed("set") {
		warn(cmd, "--params and --set have no effect: a recording holds its own parameters")
	}
	recording, err := recorder.ReadFile(path)
	if err != nil {
		return nil, badInput(err)
	}
	if recording.CutShort {
		warn(cmd, path+" is cut short")
	}
	return recording, nil
}

func replay(cmd *cobra.Command, path, out string) error {
	recording, err := readRecording(cmd, path)
	if err != nil {
		return err
	}
	replayed, err := feedback.Replay(recording)
	if err != nil {
		return badInputf("%s: %w", path, err)
	}
	if replayed.Compared == 0 {
		warn(cmd, "there are no commands to compare: none was sent, or the recording is too short")
	}
	if err := makeFolder(out); err != nil {
		return err
	}
	times, reproduced := elapsedTimes(recording), replayed.LargestError <= replayTolerance
	var modes []any
	for _, entry := range recording.Entries {
		modes = slices.Compact(append(modes, wire.Mode(entry.Mode).String()))
	}
	result := map[string]any{
		"success": reproduced, "robot": recording.Entries[0].Settings.RobotType, "reason": recording.Reason, "modes": modes,
		"start": recording.Entries[0].Time, "duration": times[len(times)-1], "ticks": len(times),
		"imu_samples": len(recording.Imu), "poses": len(recording.Odometry),
		"compared": replayed.Compared, "largest_error": study.Encodable(replayed.LargestError),
	}
	if err := report(cmd, result, result, out); err != nil {
		return err
	}
	if out != "" {
		if err := writeFigures(cmd, out, []chart.Figure{recordingFigure(recording, replayed)}); err != nil {
			return err
		}
	}
	if !reproduced {
		causes := "was the recording made by another release?"
		if !recording.FromStart {
			causes += " It also lacks the start of the run, and with it some of what the robot had learned"
		}
		return fmt.Errorf("a command differs by %.3g %% of its range: %s", 100*replayed.LargestError, causes)
	}
	return nil
}

// elapsedTimes counts from the first tick, and goes on through any step of the robot's clock.
func elapsedTimes(recording *recorder.Recording) []float64 {
	times := make([]float64, len(recording.Entries))
	for i := 1; i < len(times); i++ {
		times[i] = times[i-1] + recording.Entries[i].Dt
	}
	return times
}

// recordingPlot makes panels of the ticks of a recording.
type recordingPlot struct {
	entries []recorder.Entry
	times   []float64
}

// panel has a curve for each label. values returns their values at a tick, or nil for a gap.
func (p recordingPlot) panel(title, unit string, labels []string, values func(tick int, e *recorder.Entry) []float64) chart.Panel {
	panel := chart.Panel{Title: title, XLabel: "time, s", YLabel: unit}
	for _, label := range labels {
		panel.Series = append(panel.Series, chart.Series{Label: label, X: p.times, Y: slices.Repeat([]float64{math.NaN()}, len(p.times))})
	}
	for tick := range p.entries {
		for i, value := range values(tick, &p.entries[tick]) {
			panel.Series[i].Y[tick] = value
		}
	}
	return panel
}

func (p recordingPlot) measurements(model *robots.Model, sensors sensing.Set) []chart.Panel {
	measured := func(title, unit string, labels []string, of func(*robots.Measurement) []float64) chart.Panel {
		return p.panel(title, unit, labels, func(_ int, e *recorder.Entry) []float64 {
			if !e.HasState {
				return nil
			}
			return of(&e.Measurement)
		})
	}
	if sensors.State {
		names := model.StateNames[:len(p.entries[0].Measurement.State)]
		return []chart.Panel{measured("State", "", names, func(m *robots.Measurement) []float64 { return m.State })}
	}
	axes := []string{"x", "y", "z"}
	return []chart.Panel{
		measured("Position", "m", axes, func(m *robots.Measurement) []float64 { return m.Position[:] }),
		measured("Velocity", "m/s", axes, func(m *robots.Measurement) []float64 { return m.Velocity[:] }),
		measured("Attitude", "rad", []string{"roll", "pitch", "yaw"}, func(m *robots.Measurement) []float64 {
			roll, pitch, yaw := spatial.Quat(m.Attitude).Euler()
			return []float64{roll, pitch, yaw}
		}),
	}
}

// imuPanels date the IMU's samples by their stamps, from the first.
func imuPanels(samples []sensing.Imu) []chart.Panel {
	if len(samples) == 0 {
		return nil
	}
	force, rate := chart.TimePanel("IMU: specific force", "m/s²"), chart.TimePanel("IMU: angular velocity", "rad/s")
	for axis, label := range []string{"x", "y", "z"} {
		var times, forces, rates []float64
		for _, s := range samples {
			times, forces, rates = append(times, s.Stamp-samples[0].Stamp), append(forces, s.Force[axis]), append(rates, s.Rate[axis])
		}
		force.Series = append(force.Series, chart.Series{Label: label, X: times, Y: forces})
		rate.Series = append(rate.Series, chart.Series{Label: label, X: times, Y: rates})
	}
	return []chart.Panel{force, rate}
}

func recordingFigure(recording *recorder.Recording, replayed *feedback.Replayed) chart.Figure {
	p, model := recordingPlot{recording.Entries, elapsedTimes(recording)}, replayed.Model
	actuators := replayed.Link.Actuators()
	sent, unit, unlabelled := actuators.Values, actuators.Unit, make([]string, len(actuators.Max))
	commands := p.panel("Recorded commands", unit, unlabelled, func(_ int, e *recorder.Entry) []float64 {
		if !e.Sent {
			return nil
		}
		return sent(&e.Command)
	})
	differences := p.panel("Replayed minus recorded", unit, unlabelled, func(tick int, e *recorder.Entry) []float64 {
		difference := slices.Clone(sent(&replayed.Commands[tick]))
		for i := range difference {
			difference[i] -= sent(&e.Command)[i]
		}
		return difference
	})
	var modes []string
	for mode := wire.Waiting; mode <= wire.LastMode; mode++ {
		modes = append(modes, mode.String())
	}
	ages := p.panel("Age of the policy, by mode", "s", modes, func(_ int, e *recorder.Entry) []float64 {
		ages := slices.Repeat([]float64{math.NaN()}, len(modes))
		if ages[e.Mode] = 0; e.Policy != nil && e.Sequence != 0 {
			ages[e.Mode] = e.Time - e.Policy.Stamp
		}
		return ages
	})
	ages.Series = slices.DeleteFunc(ages.Series, func(s chart.Series) bool {
		return !slices.ContainsFunc(s.Y, func(age float64) bool { return !math.IsNaN(age) })
	})
	return chart.Figure{
		Name: "replay", Title: "Flight recording: " + recording.Reason, Columns: 2,
		Panels: slices.Concat(p.measurements(model, replayed.Link.Sensors()), []chart.Panel{ages, commands, differences}, imuPanels(recording.Imu)),
	}
}
