package control

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/floats"
)

// commander turns a tick into a command, through the robot's Driver and within its limits.
// Replaying a recording runs it too.
type commander struct {
	config        *Config
	driver        robots.Driver
	tick          robots.Tick
	command, last robots.Command
	// afresh says that the Driver is new since the last tick.
	afresh bool
}

func (c *commander) start(config *Config, measurement *robots.Measurement) {
	c.config = config
	c.command, c.last = newCommand(config.Model), newCommand(config.Model)
	c.tick = robots.Tick{Measurement: measurement, State: make([]float64, config.Model.Problem.States), Last: &c.last}
	c.forget()
	c.safe()
	copyCommand(&c.last, &c.command)
}

func newCommand(model *robots.Model) robots.Command {
	command := robots.Command{Input: make([]float64, model.Problem.Inputs)}
	if model.Wiring == robots.Legs {
		feet := model.Problem.Inputs / 3
		command.Efforts, command.Contacts, command.Feet = make([]float64, len(model.Joints)), make([]bool, feet), make([][3]float64, feet)
	}
	return command
}

func copyCommand(to, from *robots.Command) {
	copy(to.Input, from.Input)
	copy(to.Efforts, from.Efforts)
	copy(to.Contacts, from.Contacts)
	copy(to.Feet, from.Feet)
}

// forget starts the Driver afresh.
func (c *commander) forget() {
	c.driver, c.afresh = c.config.Model.NewDriver(nil), true
	copy(c.tick.State, c.config.Model.Rest)
}

// estimate fills the tick's state, and reports whether that is sound.
func (c *commander) estimate() bool {
	c.config.Model.Measure(c.tick.State, c.tick.Measurement)
	c.driver.Estimate(&c.tick)
	return within(largest, c.tick.State...) && spatial.Finite(c.driver.Report()...)
}

// track applies a law at its time t. The blend, in ordinary tracking, adds nothing.
func (c *commander) track(law *fmppi.Policy, t float64, b *blend) {
	law.Apply(c.command.Input, c.tick.State, t)
	b.reconsider(c.command.Input, c.last.Input)
	b.add(c.command.Input, c.last.Input, b.input)
	c.driver.Track(&c.tick, &c.command)
	// Torques are meant to step when a foot lifts or lands, and an offset from before would throw the leg.
	if !slices.Equal(c.command.Contacts, c.last.Contacts) {
		clear(b.efforts)
		return
	}
	b.add(c.command.Efforts, c.last.Efforts, b.efforts)
}

// fallBack reports whether the robot has come to rest.
func (c *commander) fallBack() bool {
	done := c.driver.Fallback(&c.tick, &c.command)
	if done {
		c.safe()
	}
	return done
}

func (c *commander) safe() {
	clear(c.command.Input)
	clear(c.command.Contacts)
	if c.config.Model.Wiring == robots.Legs {
		copy(c.command.Efforts, c.config.safeCommand)
	} else {
		copy(c.command.Input, c.config.safeCommand)
	}
	c.limit()
}

func (c *commander) finite() bool {
	for i := range c.command.Feet {
		if !spatial.Finite(c.command.Feet[i][:]...) {
			return false
		}
	}
	return spatial.Finite(c.command.Input...) && spatial.Finite(c.command.Efforts...)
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
}

// blend makes a transfer bumpless: it takes the step from the last command to the new law, and fades it out.
type blend struct {
	input, efforts []float64
	// share is how much of the step is still added.
	share float64
	// beginning says that the next command measures the step, and held that it does not fade yet.
	beginning, held bool
	// newLaw says that the next command is the first of its policy.
	newLaw bool
}

func newBlend(command *robots.Command) blend {
	return blend{input: make([]float64, len(command.Input)), efforts: make([]float64, len(command.Efforts))}
}

func (b *blend) begin() { b.beginning, b.share = true, 1 }

// reconsider takes the step afresh from a new law, if that makes it smaller. The old step belongs to the old
// law: if that was far off, adding it to the new one would be as large a kick.
func (b *blend) reconsider(values, last []float64) {
	if b.newLaw && b.share > 0 && floats.Distance(last, values, 2) < b.share*floats.Norm(b.input, 2) {
		floats.Scale(1/b.share, floats.SubTo(b.input, last, values))
	}
	b.newLaw = false
}

func (b *blend) end() { b.beginning, b.held, b.share = false, false, 0 }

func (b *blend) add(values, last, step []float64) {
	if b.share == 0 {
		return
	}
	for i := range values {
		if b.beginning {
			step[i] = last[i] - values[i]
		}
		values[i] += b.share * step[i]
	}
}

// fade moves on by dt seconds of a blend that lasts duration.
func (b *blend) fade(dt, duration float64) {
	switch {
	case duration == 0:
		b.end()
	case !b.beginning && !b.held:
		b.share = max(b.share-dt/duration, 0)
	}
}
