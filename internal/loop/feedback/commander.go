package feedback

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

// commander turns a tick into a command, through the robot's Driver and within its limits.
// Replaying a recording runs it too.
type commander struct {
	config        *settings.Config
	actuators     link.Actuators
	driver        robots.Driver
	tick          robots.Tick
	command, last robots.Command
	// isSafe and lastSafe say that those are the safe command.
	isSafe, lastSafe bool
	// lastLaw is what the Driver of a legged robot was given at the last tick, if that tracked a policy. A blend goes on
	// from it, since the Driver adds forces of its own and would add them twice.
	lastLaw []float64
	// newDriver says that the Driver is new since the last tick.
	newDriver bool
	// These are the driver, if it is such.
	reckoner robots.Reckoner
	notifier robots.Notifier
	copilot  link.Copilot
	// autopilot is the link's. yielded says that the safe command is the Driver's farewell to it, and offered
	// that the last tick sent the command of a loop that stands by.
	autopilot        link.Autopilot
	yielded, offered bool
	// blind says that the tick goes on without measurements of the body, and drift is then for its fallback.
	blind bool
	drift float64
}

func (c *commander) setDriver(driver robots.Driver) {
	c.driver = driver
	c.reckoner, _ = driver.(robots.Reckoner)
	c.notifier, _ = driver.(robots.Notifier)
	c.copilot, _ = driver.(link.Copilot)
}

func (c *commander) start(config *settings.Config, measurement *robots.Measurement) {
	c.configure(config)
	c.command, c.last = config.Link.NewCommand(), config.Link.NewCommand()
	c.tick = robots.Tick{Measurement: measurement, State: make([]float64, config.Model.Problem.States), Last: &c.last}
	c.lastLaw = make([]float64, 0, len(c.command.Input))
	c.resetDriver()
	c.safe()
	c.remember()
}

func (c *commander) configure(config *settings.Config) {
	c.config, c.actuators = config, config.Link.Actuators()
}

func copyCommand(to, from *robots.Command) {
	copy(to.Input, from.Input)
	copy(to.Efforts, from.Efforts)
	copy(to.Contacts, from.Contacts)
	copy(to.Feet, from.Feet)
	copy(to.Targets, from.Targets)
}

// remember makes the command the last one.
func (c *commander) remember() {
	copyCommand(&c.last, &c.command)
	c.lastSafe = c.isSafe
}

// repeat puts the last command in the place of this one.
func (c *commander) repeat() {
	copyCommand(&c.command, &c.last)
	c.isSafe = c.lastSafe
}

// begin readies the command for the Driver. Targets that it does not write must not live on from an earlier one.
func (c *commander) begin() {
	clear(c.command.Targets)
	c.isSafe = false
}

// resetDriver replaces the Driver by one that remembers nothing.
func (c *commander) resetDriver() {
	c.setDriver(c.config.Model.NewDriver(nil))
	c.newDriver = true
	copy(c.tick.State, c.config.Model.Rest)
}

// estimate fills the tick's state, and reports whether that is sound.
func (c *commander) estimate() bool {
	c.config.Model.Measure(c.tick.State, c.tick.Measurement)
	if c.copilot != nil {
		c.copilot.HearAutopilot(c.autopilot.InCharge, c.autopilot.Aloft, c.autopilot.Throttle)
	}
	c.driver.Estimate(&c.tick)
	return bounds.Within(bounds.Largest, c.tick.State...) && spatial.Finite(c.driver.Report()...)
}

// track applies the tick's plan. The blend, in ordinary tracking, adds nothing.
func (c *commander) track(b *blend) {
	c.begin()
	c.tick.Plan.Apply(c.command.Input, c.tick.State, c.tick.PlanTime)
	last := c.last.Input
	if len(c.lastLaw) > 0 && c.tick.Driving {
		last = c.lastLaw
	}
	b.reconsider(c.command.Input, last)
	b.add(c.command.Input, last, b.input)
	if c.lastLaw = c.lastLaw[:0]; len(c.command.Efforts) > 0 && spatial.Finite(c.command.Input...) {
		c.lastLaw = append(c.lastLaw, c.command.Input...)
	}
	c.driver.Track(&c.tick, &c.command)
	if !slices.Equal(c.command.Contacts, c.last.Contacts) {
		b.noteStep()
		return
	}
	b.add(c.command.Efforts, c.last.Efforts, b.efforts)
}

// fallBack reports whether the robot has come to rest.
func (c *commander) fallBack() bool {
	c.begin()
	c.lastLaw = c.lastLaw[:0]
	var done bool
	if c.blind {
		done = c.reckoner == nil || c.reckoner.FallbackBlind(&c.tick, &c.command, c.drift)
	} else {
		done = c.driver.Fallback(&c.tick, &c.command)
	}
	if done {
		c.safe()
	}
	return done
}

func (c *commander) standBy() {
	c.begin()
	c.copilot.StandBy(&c.tick, &c.command)
}

func (c *commander) safe() {
	c.lastLaw = c.lastLaw[:0]
	clear(c.command.Input)
	clear(c.command.Contacts)
	if c.yielded = c.autopilot.Present && c.copilot != nil && c.copilot.Yield(&c.command) && c.finite(); !c.yielded {
		copy(c.actuators.Values(&c.command), c.config.SafeCommand)
	}
	c.isSafe = true
	c.limit()
}

func (c *commander) finite() bool {
	for i := range c.command.Feet {
		if !spatial.Finite(c.command.Feet[i][:]...) {
			return false
		}
	}
	return spatial.Finite(c.command.Input...) && spatial.Finite(c.command.Efforts...) && finiteTargets(c.command.Targets)
}

// limit is the last thing done to every command.
func (c *commander) limit() {
	model := c.config.Model
	for i, u := range c.command.Input {
		c.command.Input[i] = spatial.Clamp(u, model.InputMin[i], model.InputMax[i])
	}
	for i, effort := range c.command.Efforts {
		c.command.Efforts[i] = spatial.Clamp(effort, -model.EffortMax[i], model.EffortMax[i])
	}
	c.finishTargets()
}
