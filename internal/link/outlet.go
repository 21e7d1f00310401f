package link

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/msg"
)

// Outlet is the feedback node's way to the robot. Neither method allocates in steady state.
type Outlet interface {
	Gate
	// Send publishes a command.
	Send(header msg.Header, command *robots.Command)
}

// Gate tells the feedback loop whether the robot is its to drive.
type Gate interface {
	// Clearance is asked for at each tick, with the node's time, whether the loop is enabled, and the newest
	// measurement, which is nil while there is none.
	Clearance(now float64, enabled bool, m *robots.Measurement) Clearance
}

// Clearance is what a robot allows. Each text is a cause that a user can act on. The zero Clearance allows everything.
type Clearance struct {
	// Withheld has the loop stand by, as something else is in charge. That voids the orders.
	Withheld string
	// Stop has the loop disable itself, and refuse to be enabled.
	Stop string
	// Rest has the robot land or lie down, and stay so.
	Rest string

	Autopilot Autopilot
}

// Autopilot is a controller on the robot that flies it whenever the feedback node does not.
type Autopilot struct {
	// Present says that there is one. It gets a robot in flight back by silence, in the place of the safe command.
	Present bool
	// Listening says that a loop which stands by must send commands, or the autopilot would never hand over.
	Listening bool
	// InCharge says that it does not follow the commands, and Aloft that it holds the robot to be in the air.
	InCharge, Aloft bool
	// Throttle is the share of full thrust that it gives, or 0 if that is not known.
	Throttle float64
}

// Copilot is a Driver that can share its robot with an autopilot.
type Copilot interface {
	// HearAutopilot comes before each Estimate, with the fields of Autopilot.
	HearAutopilot(inCharge, aloft bool, throttle float64)
	// StandBy writes a command that steadies the robot, as the autopilot may follow it before the loop hears so.
	StandBy(tick *robots.Tick, command *robots.Command)
	// Yield writes a command that the autopilot may hold until it takes over. It reports false if the safe command will do.
	Yield(command *robots.Command) bool
}

// SendCommand is the Outlet of a robot that is always the feedback node's to drive.
type SendCommand func(header msg.Header, command *robots.Command)

// Send implements Outlet.
func (send SendCommand) Send(header msg.Header, command *robots.Command) { send(header, command) }

// Clearance implements Outlet.
func (SendCommand) Clearance(float64, bool, *robots.Measurement) Clearance { return Clearance{} }
