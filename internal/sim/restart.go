package sim

import (
	"slices"

	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// KillPlanner ends the planner. A policy that is on its way still arrives.
func (w *World) KillPlanner() { w.Planner = nil }

// FreezePlanner stops the planner, which hears nothing until it is thawed, or thaws it.
func (w *World) FreezePlanner(frozen bool) { w.frozen = frozen }

// RestartPlanner puts a new planner in the place of any other. It knows the setup, and what the feedback node has kept.
func (w *World) RestartPlanner() error {
	changes, err := w.started.Retuned(w.memory.Tuned)
	if err != nil {
		return err
	}
	config, err := w.started.With(changes)
	if err != nil {
		return err
	}
	prepared, err := planning.Prepare(config)
	if err != nil {
		return err
	}
	w.plannerID++
	w.Configs.Planner, w.Planner, w.frozen = config, planning.New(prepared, w.plannerID), false
	w.connectPlanner()
	w.restartSight()
	w.Planner.InheritMemory(&w.memory)
	for i := range w.pathParts {
		w.Planner.InheritPathPart(&w.pathParts[i])
	}
	return nil
}

// RestartFeedback puts a new feedback loop in the place of the old, which sends its safe command first.
func (w *World) RestartFeedback() {
	if command := w.Feedback.Stop(); command != nil {
		w.commands.send(command, w.Time+w.Configs.Sim.CommandDelay, w.OnCommand)
	}
	w.Feedback = feedback.New(w.Configs.Feedback)
	_ = w.connectFeedback() // it has succeeded with these parameters before
	if w.Planner == nil {
		w.memory, w.pathParts = wire.Memory{}, nil
	}
	// A planner that runs has latched these.
	w.Feedback.KeepsMemory(w.memory.Serial)
	for _, part := range w.pathParts {
		w.Feedback.KeepsPathPart(part.Serial)
	}
}

// keep does for the feedback loop what its node does.
func (w *World) keep(memory *wire.Memory, part *wire.PathPart) {
	if memory != nil {
		w.memory = *memory
		w.Feedback.KeepsMemory(memory.Serial)
	}
	if part != nil {
		kept := *part
		kept.Points = slices.Clone(part.Points)
		w.pathParts = append(w.pathParts[max(len(w.pathParts)+1-wire.PathParts, 0):], kept)
		w.Feedback.KeepsPathPart(part.Serial)
	}
}
