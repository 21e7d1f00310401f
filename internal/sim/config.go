package sim

import (
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/link/registry"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

// Settings are those of every simulation, whatever the plant.
type Settings struct {
	Rate float64 `param:"sim.rate" unit:"Hz" min:"1" max:"10000" doc:"Measurements a second."`
	Seed int     `param:"sim.seed" min:"0" doc:"Seed of the plant's noise, gusts and terrain. The tool adds its own seed to it."`

	PublishClock   bool    `param:"sim.publish_clock" readonly:"true" doc:"With use_sim_time, the sim node publishes /clock. Turn it off to follow another's."`
	RealTimeFactor float64 `param:"sim.real_time_factor" above:"0" max:"1000" doc:"Top speed of that /clock."`
	Patience       float64 `param:"sim.patience" unit:"s" min:"0" max:"60" doc:"Real time for which that /clock waits for a late planner or feedback node, so that a busy machine changes nothing."`

	Step             float64 `param:"sim.lockstep.step" unit:"s" min:"1e-4" max:"0.02" doc:"Tick of the tool's simulated clock."`
	MeasurementDelay float64 `param:"sim.lockstep.measurement_delay" unit:"s" min:"0" max:"1" doc:"Time from a measurement's stamp to its arrival."`
	PlannerDelay     float64 `param:"sim.lockstep.planner_delay" unit:"s" min:"0" max:"1" doc:"Time from the start of a solve to the arrival of its policy, cut to the planner's period."`
	CommandDelay     float64 `param:"sim.lockstep.command_delay" unit:"s" min:"0" max:"1" doc:"Time from a command to its effect."`
}

// Config is the validated parameters of the sim node.
type Config struct {
	Settings
	Values    config.Values
	Warnings  []string
	RobotType string
	// Link is what the robot is measured and commanded over. A plant knows nothing of it.
	Link   link.Link
	Output registry.Output
	// Plant is nil for a robot that has none.
	Plant   PlantSettings
	Sensors SensorSettings
}

// Load resolves the parameters of the sim node. The tagged structs in own declare more of them.
func Load(in *config.Input, node config.Node, own ...any) (*Config, error) {
	robotType, err := in.RobotType(node)
	if err != nil {
		return nil, err
	}
	robot, _ := robots.New(robotType)
	c := &Config{RobotType: robotType, Settings: Settings{Rate: 500, PublishClock: true, RealTimeFactor: 1, Step: 0.001, PlannerDelay: 0.004}}
	c.Sensors, c.Output = DefaultSensorSettings(), registry.DefaultOutput()
	structs := slices.Concat([]any{&c.Output, robot, &c.Settings, &c.Sensors}, registry.SimSettings(), own)
	if defaults, ok := plants[robotType]; ok {
		c.Plant = defaults()
		structs = append(structs, c.Plant)
	}
	if c.Values, c.Warnings, err = in.Load(node, structs, slices.Concat(settings.Structs(settings.PlannerRole), settings.Structs(settings.FeedbackRole))); err != nil {
		return nil, err
	}
	if err := c.Values.Decode(structs...); err != nil {
		return nil, err
	}
	model, err := robot.Model()
	if err != nil {
		return nil, err
	}
	if c.Link, err = registry.LinkFor(model, c.Output); err != nil {
		return nil, fmt.Errorf("the model of robot.type %s is unusable: %w", robotType, err)
	}
	if err := c.Sensors.Check(); err != nil {
		return nil, err
	}
	if plant, ok := c.Plant.(interface{ Check() error }); ok {
		if err := plant.Check(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Hardware says which of its link's topics the robot has.
func (c *Config) Hardware() link.Hardware {
	hardware := link.Hardware{Sensors: c.Sensors.Topics(), Values: c.Values}
	if plant, ok := c.Plant.(leggedSettings); ok {
		hardware.JointTargets, hardware.Sensors.FootForces = plant.TakesTargets(), plant.SensesFeet()
	}
	if plant, ok := c.Plant.(interface{ StartsAloft() bool }); ok {
		hardware.StartsAloft = plant.StartsAloft()
	}
	return hardware
}

// NewSensors returns the plant's sensors at their start, seeded as the plant is.
func (c *Config) NewSensors(seed uint64) *Sensors { return NewSensors(&c.Sensors, uint64(c.Seed)+seed) }

// NewPlant returns the plant at its start, seeded with sim.seed plus seed.
func (c *Config) NewPlant(seed uint64) (Plant, error) {
	if c.Plant == nil {
		return nil, fmt.Errorf("the robot %s has no simulated plant", c.RobotType)
	}
	return c.Plant.NewPlant(uint64(c.Seed) + seed)
}
