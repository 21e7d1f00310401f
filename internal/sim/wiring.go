package sim

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/bus"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
)

// wiring runs a world's readings and commands through both ends of its link. A world has one only if command.output
// names a link, since the robot's own adds nothing but a copy.
type wiring struct {
	outlet            link.Outlet
	sendReading       link.SendReading
	planner, feedback *bus.Node
}

// longestGreeting bounds the time that a link may take to let the feedback loop drive, s.
const longestGreeting = 3.0

func (w *World) connectRobot() (err error) {
	if w.Configs.Sim.Output.Own() {
		return nil
	}
	w.Bus, w.wiring = &bus.Bus{}, &wiring{}
	w.wiring.sendReading, err = w.Configs.Sim.Link.Simulate(w.Bus.Node(w.Now), w.Configs.Sim.Hardware(), w.apply)
	return err
}

func (w *World) connectFeedback() (err error) {
	if w.wiring == nil {
		return nil
	}
	config, node := w.Configs.Feedback, w.replaceNode(&w.wiring.feedback, w.FeedbackNow)
	config.Link.Subscribe(node, w.Feedback.Sensors)
	if w.wiring.outlet, err = config.Link.Advertise(node, config.Values); err == nil {
		w.Feedback.Connect(w.wiring.outlet)
	}
	return err
}

func (w *World) connectPlanner() {
	if w.wiring != nil {
		w.Configs.Planner.Link.Subscribe(w.replaceNode(&w.wiring.planner, w.PlannerNow), w.Planner.Sensors)
	}
}

func (w *World) replaceNode(node **bus.Node, now func() float64) *bus.Node {
	if *node != nil {
		(*node).Deaf = true
	}
	*node = w.Bus.Node(now)
	return *node
}

// greet runs until the link lets the feedback loop drive and the planner knows, so that a script's first order counts.
func (w *World) greet() {
	if w.wiring != nil && w.Configs.Feedback.Feedback.StartEnabled {
		w.RunUntil(longestGreeting, func() bool { return w.mode != wire.Standby && w.mode != wire.Waiting })
		w.hearFeedback()
	}
}

func (w *World) deliverReading(reading *sensing.Reading) {
	if w.wiring != nil {
		w.wiring.planner.Deaf = !w.plannerRuns()
		w.wiring.sendReading(msg.TimeFromSeconds(w.Now()), reading)
		return
	}
	w.Feedback.Sensors.Take(w.FeedbackNow(), reading)
	if w.plannerRuns() {
		w.Planner.Sensors.Take(w.PlannerNow(), reading)
	}
}

func (w *World) deliverCommand(command *robots.Command) {
	if w.wiring != nil {
		w.wiring.outlet.Send(msg.Header{Stamp: msg.TimeFromSeconds(w.Now())}, command)
		return
	}
	w.apply(command)
}

func (w *World) apply(command *robots.Command) {
	copyCommand(&w.Command, command)
	w.Plant.Apply(&w.Command)
}
