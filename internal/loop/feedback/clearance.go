package feedback

import (
	"cmp"
	"errors"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// Connect has the loop ask a gate whether it may drive. Call it before the first Step.
func (f *Loop) Connect(gate link.Gate) { f.gate = gate }

// Objection returns why the robot does not let the loop be enabled, or nil.
func (f *Loop) Objection() error {
	if f.clearance.Stop == "" {
		return nil
	}
	return errors.New(f.clearance.Stop)
}

func (f *Loop) withheld() bool { return f.clearance.Withheld != "" }

// hindrance is the cause that matters most in the present mode.
func (f *Loop) hindrance() string {
	if !f.enabled {
		return f.clearance.Stop
	}
	return cmp.Or(f.clearance.Withheld, f.clearance.Rest)
}

func (f *Loop) followClearance(now float64) {
	if f.gate == nil {
		return
	}
	var measurement *robots.Measurement
	if f.Sensors.Current() {
		measurement = &f.Sensors.Measurement
	}
	wasWithheld := f.withheld()
	f.clearance = f.gate.Clearance(now, f.enabled, measurement)
	f.commander.autopilot = f.clearance.Autopilot
	switch {
	case f.withheld() && !wasWithheld:
		f.letGo()
	case wasWithheld && !f.withheld():
		f.epoch.enabled = f.Clock.Elapsed // so that no stream of orders from before moves the robot
	}
	if f.clearance.Stop != "" && f.enabled {
		if f.driven {
			f.recorder.trigger(faults.RobotStopped, f.Clock.Elapsed)
		}
		f.setEnabled(false)
	}
	f.showClearance()
}

// letGo leaves the robot to whatever is in charge. Only an autopilot gets a last command: anything else would be fought by it.
func (f *Loop) letGo() {
	if f.safeRepeatsLeft = 0; f.driven && f.clearance.Autopilot.Present {
		f.safeRepeatsLeft = safeRepeats
	}
	f.driven, f.finished, f.atRest, f.commander.tick.Driving = false, false, false, false
	f.voidOrders()
}

func (f *Loop) showClearance() {
	show := func(fault faults.Fault, cause string) {
		if cause != "" {
			f.Faults.Hold(fault, cause)
		}
	}
	show(faults.RobotStopped, f.clearance.Stop)
	show(faults.RestNeeded, f.clearance.Rest)
	if show(faults.StandingBy, f.clearance.Withheld); !f.withheld() {
		f.Faults.Clear(faults.StandingBy)
	}
}

// offers reports whether a loop that stands by sends commands. It does only while it could take over.
func (f *Loop) offers(hasState bool) bool {
	return f.clearance.Autopilot.Listening && f.commander.copilot != nil && f.policyUsable(hasState)
}
