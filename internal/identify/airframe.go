package identify

import (
	"fmt"
	"slices"
	"strings"

	_ "github.com/fmppi/fmppi/fmppi/robots/quadrotor" // registers the robot
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link/registry"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/recorder"
	"github.com/fmppi/fmppi/internal/sim/quadrotor"
)

const multirotor = "quadrotor"

// airframe is what the recorded settings say of the robot.
type airframe struct {
	quadrotor.Airframe
	Idle   float64 `param:"landing.idle"`
	Output registry.Output
}

// A change in one of these may mean that the robot, or the meaning of its measurements, is no longer the same.
var premises = []string{
	"robot.mass", "robot.center_of_mass", "robot.rotors.x", "robot.rotors.y", "robot.rotors.direction",
	"odometry.delay", "odometry.twist_frame", "odometry.mount.", "imu.mount.",
}

// load returns recorded settings after some assignments, checked as the feedback node checks them.
func load(recorded *recorder.Settings, assignments ...string) (config.Values, error) {
	loaded, err := settings.LoadRecorded(recorded, assignments...)
	if err != nil {
		return config.Values{}, err
	}
	return loaded.Values, nil
}

// lastAirframe returns the airframe at the end of a recording, and the first tick from which its premises hold.
// Unless that is tick 0, changed names the premises that changed there.
func lastAirframe(entries []recorder.Entry) (frame *airframe, first int, changed []string, err error) {
	var last config.Values
	for i, entry := range slices.Backward(entries) {
		if frame != nil && *entry.Settings == *entries[i+1].Settings {
			continue
		}
		if robot := entry.Settings.RobotType; robot != multirotor {
			return nil, 0, nil, fmt.Errorf("it is of robot.type %q, and only a multirotor (%s) can be identified", robot, multirotor)
		}
		values, err := load(entry.Settings)
		if err == nil && frame == nil {
			frame, last = &airframe{}, values
			err = values.Decode(frame)
		}
		if err != nil {
			return nil, 0, nil, fmt.Errorf("the recorded settings: %w", err)
		}
		if !frame.Output.Own() {
			return nil, 0, nil, fmt.Errorf("its command.output is %s, so it holds no rotor speeds to fit: a flight controller's figures are learned in flight", frame.Output.Name)
		}
		if changed = slices.DeleteFunc(last.Changed(values), isNoPremise); len(changed) > 0 {
			return frame, i + 1, changed, nil
		}
	}
	return frame, 0, nil, nil
}

func isNoPremise(name string) bool {
	return !slices.ContainsFunc(premises, func(premise string) bool { return strings.HasPrefix(name, premise) })
}

func (a *airframe) inertia() spatial.Mat {
	inertia, _ := spatial.Inertia(a.Inertia) // load has checked it
	return inertia
}

// hoverSquares is the sum of the rotors' squared speeds that should carry the weight.
func (a *airframe) hoverSquares() float64 { return a.Mass * spatial.Gravity / a.ThrustConstant }
