// Package sim closes the loop round simulated robots. It holds the registries of plants and scenarios,
// and [World], which drives a plant and the two control loops in lockstep on simulated time.
//
// Each robot has a sub-package that registers its plant, scenarios and studies; package all imports them.
package sim

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// Plant is the physics and the sensors of a simulated robot. A reset is a new plant.
type Plant interface {
	// Apply takes a command, which holds until the next. It copies what it keeps.
	Apply(command *robots.Command)
	// Step advances by dt seconds, in whatever finer steps it needs.
	Step(dt float64)
	// Sense writes what the robot would publish now, apart from the stamps, in the reading's own memory.
	Sense(reading *sensing.Reading)
	// Truth writes the exact state, apart from the time, in the measurement's own memory.
	Truth(truth *robots.Measurement)
	Close()
}

// PlantSettings is a pointer to a struct of parameters, tagged as package robots describes. Their names start
// with "sim.", or repeat those of the robot's own, whose defaults and limits then count.
// If it has a method Check() error, that is called when the parameters are loaded.
type PlantSettings interface {
	// NewPlant returns the plant at its start. One seed gives one run.
	NewPlant(seed uint64) (Plant, error)
}

// leggedSettings are those of a plant whose legs come with a choice of hardware.
type leggedSettings interface {
	TakesTargets() bool
	SensesFeet() bool
}

var plants = map[string]func() PlantSettings{}

// RegisterPlant gives a robot.type its plant, by a function that returns new settings holding the defaults.
func RegisterPlant(robot string, defaults func() PlantSettings) { register(plants, robot, defaults) }

func register[T any](registry map[string]T, name string, entry T) {
	if _, taken := registry[name]; taken {
		panic(fmt.Sprintf("sim: %q is registered twice", name))
	}
	registry[name] = entry
}

func inOrder[T any](registry map[string]T) []T {
	var entries []T
	for _, name := range slices.Sorted(maps.Keys(registry)) {
		entries = append(entries, registry[name])
	}
	return entries
}
