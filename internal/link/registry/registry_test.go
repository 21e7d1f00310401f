package registry_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/bus"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/must"
)

// tap is a node that keeps the last message of each topic.
type tap struct {
	*bus.Bus
	*bus.Node
	published map[string]msg.Message
}

func newTap() *tap {
	b := &tap{Bus: &bus.Bus{}, published: map[string]msg.Message{}}
	b.Node = b.Bus.Node(func() float64 { return 5 })
	b.Intercept = func(topic string, message msg.Message) bool {
		b.published[topic] = message
		return true
	}
	return b
}

func (b *tap) topics() string { return strings.Join(slices.Sorted(maps.Keys(b.published)), " ") }

// pucks are a robot for each link.
var pucks = []string{"bare_puck", "puck", "legged_puck"}

func advertise(t *testing.T, b *tap, c *settings.Config) link.SendCommand {
	t.Helper()
	outlet, err := c.Link.Advertise(b, c.Values)
	if err != nil {
		t.Fatal(err)
	}
	return outlet.Send
}

func TestAReadingBecomesAWholeMeasurement(t *testing.T) {
	reading := sensing.Reading{
		Odometry: sensing.Odometry{Frame: "odom", Position: [3]float64{1, 2, 3}, Orientation: [4]float64{3: 1}, Linear: [3]float64{0.1}, Angular: [3]float64{1: 0.2}},
		Joints:   sensing.JointState{Names: []string{"knee", "hip"}, Positions: []float64{-1, 0.5}, Velocities: []float64{3, 4}},
		State:    []float64{7, 8},
	}
	// The robot has turned half round, so its forward speed is backward in the world.
	const pose = "[1 2 3] [-0.1 0 0] [0 0.2 0] [0 0 0 1] [false false]"
	for robot, want := range map[string]struct{ topics, measurement string }{
		"bare_puck":   {"state", "{5 [0 0 0] [0 0 0] [0 0 0] [1 0 0 0] [false false] [] [] [] [7 8]}"},
		"puck":        {"odometry", "{4.99 " + pose + " [] [] [] []}"},
		"legged_puck": {"joint_states odometry", "{4.99 " + pose + " [0.5 -1] [4 3] [] []}"},
	} {
		c, b := looptest.Load(t, settings.FeedbackRole, robot), newTap()
		sensors := loop.NewBase(c, 100).Sensors
		c.Link.Subscribe(b, sensors)
		// A vector has no stamp, and is dated at its receipt.
		must.Value(c.Link.Simulate(b, link.Hardware{Sensors: sensing.Topics{Odometry: true}}, nil))(msg.TimeFromSeconds(4.99), &reading)
		if got := fmt.Sprint(sensors.Measurement); !sensors.Current() || got != want.measurement || b.topics() != want.topics {
			t.Errorf("%s: %s over %s, want %s over %s", robot, got, b.topics(), want.measurement, want.topics)
		}
	}
}

func TestOnlySoundCommandsReachTheRobot(t *testing.T) {
	for _, robot := range pucks {
		c, b := looptest.Load(t, settings.FeedbackRole, robot), newTap()
		actuators, send := c.Link.Actuators(), advertise(t, b, c)
		var applied [][]float64
		must.Value(c.Link.Simulate(b, link.Hardware{}, func(command *robots.Command) { applied = append(applied, slices.Clone(actuators.Values(command))) }))

		command := c.Link.NewCommand()
		values := actuators.Values(&command)
		copy(values, []float64{2, -3})
		send(msg.Header{}, &command)
		want := slices.Clone(values)
		values[0] = math.NaN()
		send(msg.Header{}, &command)
		send(msg.Header{}, &robots.Command{})
		if len(applied) != 1 || !slices.Equal(applied[0], want) || want[0] != 2 || len(b.Log) != 2 {
			t.Errorf("%s: applied %v, want only %v; logged %q", robot, applied, want, b.Log)
		}
		if len(actuators.Min) != len(values) || len(actuators.Max) != len(values) || actuators.Min[0] != -looptest.PuckLimit || actuators.Max[0] != looptest.PuckLimit {
			t.Errorf("%s: the limits are %v and %v", robot, actuators.Min, actuators.Max)
		}
	}
}

func TestOnlySoundTargetsReachTheMotors(t *testing.T) {
	c, b := looptest.Load(t, settings.FeedbackRole, "legged_puck"), newTap()
	var applied [][]robots.JointTarget
	must.Value(c.Link.Simulate(b, link.Hardware{JointTargets: true}, func(command *robots.Command) { applied = append(applied, slices.Clone(command.Targets)) }))
	command := c.Link.NewCommand()
	command.Targets[1] = robots.JointTarget{Position: 1, Velocity: 2, Stiffness: 3, Damping: 4, Torque: 5}
	advertise(t, b, c)(msg.Header{FrameID: "odom"}, &command)
	sent := *b.published["command/joint_targets"].(*msg.JointTargets)
	if got := fmt.Sprint(sent.Header.FrameID, sent.Names, sent.Position, sent.Velocity, sent.Kp, sent.Kd, sent.Torque); got != "odom[hip knee] [0 1] [0 2] [0 3] [0 4] [0 5]" {
		t.Errorf("sent %s", got)
	}
	for cause, spoil := range map[string]func(*msg.JointTargets){
		"names":      func(m *msg.JointTargets) { m.Names = []string{"knee", "hip"} },
		"each joint": func(m *msg.JointTargets) { m.Kd = nil },
		"finite":     func(m *msg.JointTargets) { m.Position = []float64{0, math.NaN()} },
		"negative":   func(m *msg.JointTargets) { m.Kp = []float64{0, -1} },
	} {
		bad := sent
		spoil(&bad)
		b.Log = nil
		if b.Advertise("command/joint_targets", link.Reliable, &bad)(); len(b.Log) != 1 || !strings.Contains(b.Log[0], cause) {
			t.Errorf("%s: logged %q", cause, b.Log)
		}
	}
	if len(applied) != 1 || !slices.Equal(applied[0], command.Targets) {
		t.Errorf("applied %v, want only %v", applied, command.Targets)
	}
}

func TestCommandTopics(t *testing.T) {
	for _, c := range []struct{ robot, jointTopics, missing, want string }{
		{"bare_puck", "true", "", "command/input"},
		{"puck", "true", "", "command/motor_speed command/rotor_speeds"},
		{"puck", "false", "actuator_msgs/msg/Actuators", "command/rotor_speeds"},
		{"legged_puck", "false", "", "command/grf command/joint_efforts command/joint_targets"},
		{"legged_puck", "true", "", "command/grf command/joint/hip command/joint/knee command/joint_efforts command/joint_targets"},
	} {
		config, b := looptest.Load(t, settings.FeedbackRole, c.robot, "command.joint_topics="+c.jointTopics), newTap()
		b.Missing = c.missing
		send, command := advertise(t, b, config), config.Link.NewCommand()
		copy(command.Efforts, []float64{2, -3})
		if allocations := testing.AllocsPerRun(3, func() { send(msg.Header{}, &command) }); allocations > 0 {
			t.Errorf("%+v: a command allocates %g times", c, allocations)
		}
		if b.topics() != c.want || (len(b.Log) > 0) != (c.missing != "") {
			t.Errorf("%+v: published on %s, and logged %q", c, b.topics(), b.Log)
		}
		if knee, ok := b.published["command/joint/knee"].(*msg.Float64); ok && knee.Data != -3 {
			t.Errorf("the knee's effort is %g", knee.Data)
		}
	}
}
