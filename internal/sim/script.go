package sim

import (
	"errors"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// Order gives the planner an order, once. A Move must be repeated, as cmd_vel must.
func (w *World) Order(order robots.Order) error {
	if !w.plannerRuns() {
		return errors.New("the planner is not running")
	}
	return w.Planner.Orders.Obey(w.PlannerNow(), &order)
}

// GoTo orders a position and a heading.
func (w *World) GoTo(position [3]float64, yaw float64) error {
	return w.Order(robots.Order{Kind: robots.GoTo, Pose: robots.Pose{Position: position, Yaw: yaw}})
}

// Enable calls the feedback node's service of that name.
func (w *World) Enable(enabled bool) {
	if state := w.Feedback.Enable(w.FeedbackNow(), enabled); state != nil {
		w.publishState(state)
		w.hearFeedback()
	}
}

// Status is what the status topic would say.
func (w *World) Status() wire.Status { return wire.StatusOf(w.mode, w.epoch, &w.memory) }

// Reset puts the plant and the robot's clock back at their start, as a simulator's reset does.
// The two loops, Time and the trace go on.
func (w *World) Reset() error {
	plant, err := w.Configs.Sim.NewPlant(w.seed)
	if err != nil {
		return err
	}
	if w.Plant != nil {
		w.Plant.Close()
	}
	w.Plant, w.Sensors, w.resetTick = plant, w.Configs.Sim.NewSensors(w.seed), w.ticks
	w.observe()
	return nil
}

// Set changes parameters of the two loops in flight, all or none, by assignments as in [Setup.With].
func (w *World) Set(assignments ...string) error {
	forPlanner, forFeedback := map[string]any{}, map[string]any{}
	for _, text := range assignments {
		node, name, value, err := config.SplitAssignment(address(text))
		if err != nil {
			return err
		}
		_, planners := w.Configs.Planner.Values.Describe(name)
		_, feedbacks := w.Configs.Feedback.Values.Describe(name)
		if node == "feedback" || (node == "" && feedbacks && !planners) {
			forFeedback[name] = value
		} else {
			forPlanner[name] = value
		}
	}
	return w.change(forPlanner, forFeedback)
}

func (w *World) change(forPlanner, forFeedback map[string]any) error {
	planner, err := w.Configs.Planner.With(forPlanner)
	if err != nil {
		return err
	}
	feedback, err := w.Configs.Feedback.With(forFeedback)
	if err != nil {
		return err
	}
	if feedback, err = feedback.WithShared(planner.Shared()); err != nil {
		return err
	}
	if len(forPlanner) > 0 && w.Planner != nil {
		prepared, err := planning.Prepare(planner)
		if err != nil {
			return err
		}
		w.Planner.Swap(prepared)
	}
	// As between the nodes, the feedback loop hears only of what concerns it.
	if len(feedback.Values.Changed(w.Configs.Feedback.Values)) > 0 {
		w.Feedback.Swap(feedback)
	}
	if w.Planner == nil {
		w.started = planner // there is only the file to change
	}
	w.Configs.Planner, w.Configs.Feedback = planner, feedback
	return nil
}
