package sim

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/bus"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// World runs a plant, the planner's loop and the feedback loop in lockstep. A script alternates between
// calls to Run and what it wants to happen. One setup, seed and script give one result.
type World struct {
	// Configs are the parameters in force.
	Configs *Configs
	Plant   Plant
	Sensors *Sensors
	// Planner is nil while it is killed.
	Planner  *planning.Loop
	Feedback *feedback.Loop
	// Bus carries the messages of a link that command.output names, and is nil for the robot's own.
	Bus *bus.Bus

	// Time is the seconds simulated so far. Truth is the plant's state then, and Command the last that reached it.
	Time    float64
	Truth   robots.Measurement
	Command robots.Command
	// Trace has a sample every Trace.Period, which a script may change.
	Trace *Trace
	// Solves counts the policies planned, and the other two those whose Report says so.
	Solves, GainsShrunk, GainsReplaced int

	// The hooks are optional. OnStep is called after each tick.
	OnReading       Hook[sensing.Reading]
	OnPolicy        Hook[wire.Policy]
	OnFeedbackState Hook[wire.FeedbackState]
	OnCommand       Hook[robots.Command]
	OnStep          func()
	// PlannerClock and FeedbackClock, if set, turn the robot's clock into that node's.
	PlannerClock, FeedbackClock func(robot float64) float64

	// started is the planner's configuration before any Set, and memory and pathParts are what the feedback node keeps.
	started   *settings.Config
	memory    wire.Memory
	pathParts []wire.PathPart

	seed, plannerID  uint64
	frozen           bool
	mode             wire.Mode
	epoch            uint64
	ticks, resetTick int
	nextReading      float64
	nextWatch        float64
	reading          sensing.Reading

	sight    sight
	wiring   *wiring
	readings channel[sensing.Reading]
	policies channel[wire.Policy]
	states   channel[wire.FeedbackState]
	commands channel[robots.Command]
}

// NewWorld returns a world with the feedback loop enabled, unless the setup says otherwise. Its time is 0, or as
// much later as its link takes to let that loop drive.
// The seed is added to sim.seed and solver.seed.
func NewWorld(setup Setup, seed uint64) (*World, error) {
	configs, err := setup.WithDefaults("start_enabled=true").Load()
	if err != nil {
		return nil, err
	}
	solverSeed := (uint64(configs.Planner.Planner.Solver.Seed) + seed) & math.MaxInt64
	if configs.Planner, err = configs.Planner.With(map[string]any{"solver.seed": solverSeed}); err != nil {
		return nil, err
	}
	w := &World{Configs: configs, Feedback: feedback.New(configs.Feedback), Trace: newTrace(configs.Planner), started: configs.Planner, seed: seed}
	w.readings.copy, w.policies.copy = (*sensing.Reading).CopyFrom, (*wire.Policy).CopyFrom
	w.states.copy, w.commands.copy = (*wire.FeedbackState).CopyFrom, copyCommand
	if err := w.Reset(); err != nil {
		return nil, err
	}
	for _, start := range []func() error{w.connectRobot, w.connectFeedback, w.RestartPlanner} {
		if err := start(); err != nil {
			w.Close()
			return nil, err
		}
	}
	w.greet()
	return w, nil
}

// Close frees the plant.
func (w *World) Close() { w.Plant.Close() }

// Now is the robot's clock. It starts one tick after 0, which stands for no clock, and again so at a Reset.
func (w *World) Now() float64 { return float64(w.ticks-w.resetTick+1) * w.Configs.Sim.Step }

// PlannerNow is the planner's clock, for direct calls to the Planner.
func (w *World) PlannerNow() float64 { return read(w.PlannerClock, w.Now()) }

// FeedbackNow is the feedback node's clock, for direct calls to the Feedback.
func (w *World) FeedbackNow() float64 { return read(w.FeedbackClock, w.Now()) }

func read(clock func(float64) float64, robot float64) float64 {
	if clock == nil {
		return robot
	}
	return clock(robot)
}

// Run simulates some more seconds.
func (w *World) Run(seconds float64) { w.RunUntil(seconds, func() bool { return false }) }

// RunUntil simulates until done says so after a tick, or for at most limit seconds, and reports whether it did.
func (w *World) RunUntil(limit float64, done func() bool) bool {
	for range int(math.Round(limit / w.Configs.Sim.Step)) {
		w.tick()
		if done() {
			return true
		}
	}
	return false
}

func (w *World) tick() {
	w.measure()
	w.plan()
	w.feedBack()
	w.watchClocks()

	w.Plant.Step(w.Configs.Sim.Step)
	w.ticks++
	w.Time = float64(w.ticks) * w.Configs.Sim.Step
	w.observe()
	w.Trace.record(w)
	if w.OnStep != nil {
		w.OnStep()
	}
}

func (w *World) observe() {
	w.Plant.Truth(&w.Truth)
	w.Truth.Time = w.Now()
}

func (w *World) measure() {
	if settings := &w.Configs.Sim.Settings; w.Time+instant >= w.nextReading {
		w.nextReading += 1 / settings.Rate
		w.Sensors.Read(w.Plant, w.Now(), &w.reading)
		w.readings.send(&w.reading, w.Time+settings.MeasurementDelay, w.OnReading)
	}
	for reading := w.readings.receive(w.Time); reading != nil; reading = w.readings.receive(w.Time) {
		w.deliverReading(reading)
	}
}

func (w *World) plannerRuns() bool { return w.Planner != nil && !w.frozen }

func (w *World) hearFeedback() {
	for state := w.states.receive(w.Time); state != nil; state = w.states.receive(w.Time) {
		if w.plannerRuns() {
			w.Planner.FeedbackState(w.PlannerNow(), state)
		}
	}
}

func (w *World) plan() {
	if w.hearFeedback(); !w.plannerRuns() {
		return
	}
	policy := w.Planner.Step(w.PlannerNow())
	w.keep(w.Planner.Bequeath())
	if policy == nil {
		return
	}
	w.followRobot()
	w.Solves++
	report := w.Planner.Solver().Report()
	if report.GainShrunk {
		w.GainsShrunk++
	}
	if report.GainReplaced {
		w.GainsReplaced++
	}
	w.policies.send(policy, w.Time+min(w.Configs.Sim.PlannerDelay, 1/w.Configs.Planner.Planner.Rate), w.OnPolicy)
}

func (w *World) feedBack() {
	now := w.FeedbackNow()
	for policy := w.policies.receive(w.Time); policy != nil; policy = w.policies.receive(w.Time) {
		w.Feedback.Policy(now, policy)
	}
	command, state := w.Feedback.Step(now)
	if state != nil {
		w.publishState(state)
	}
	if command != nil {
		w.commands.send(command, w.Time+w.Configs.Sim.CommandDelay, w.OnCommand)
	}
	for command := w.commands.receive(w.Time); command != nil; command = w.commands.receive(w.Time) {
		w.deliverCommand(command)
	}
}

func (w *World) publishState(state *wire.FeedbackState) {
	w.mode, w.epoch = state.Mode, state.Epoch
	w.states.send(state, w.Time, w.OnFeedbackState)
}

// watchClocks gives the loops the steady clock, as often as the nodes do.
func (w *World) watchClocks() {
	if w.Time < w.nextWatch {
		return
	}
	w.nextWatch += 0.1
	w.Feedback.WatchClock(w.FeedbackNow(), w.Time)
	if w.plannerRuns() {
		w.Planner.WatchClock(w.PlannerNow(), w.Time)
	}
}

func copyCommand(to, from *robots.Command) {
	to.Input = append(to.Input[:0], from.Input...)
	to.Efforts = append(to.Efforts[:0], from.Efforts...)
	to.Contacts = append(to.Contacts[:0], from.Contacts...)
	to.Feet = append(to.Feet[:0], from.Feet...)
	to.Targets = append(to.Targets[:0], from.Targets...)
}
