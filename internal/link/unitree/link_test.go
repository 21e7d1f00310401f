package unitree_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/bus"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop"
	_ "github.com/fmppi/fmppi/internal/loop/looptest" // has a robot with other legs
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	_ "github.com/fmppi/fmppi/internal/sim/quadruped"
)

// motorNames are in the order of Unitree's motors.
var motorNames = strings.Fields(`FR_hip_joint FR_thigh_joint FR_calf_joint FL_hip_joint FL_thigh_joint FL_calf_joint
	RR_hip_joint RR_thigh_joint RR_calf_joint RL_hip_joint RL_thigh_joint RL_calf_joint`)

func linked(assignments ...string) sim.Setup {
	return sim.NewSetup("quadruped").WithFile("links/unitree.yaml").With(assignments...)
}

func list(values []string) string { return "[" + strings.Join(values, ",") + "]" }

func newNode(b *bus.Bus) *bus.Node { return b.Node(func() float64 { return 5 }) }

func TestEachJointFindsItsMotor(t *testing.T) {
	reversed := slices.Clone(motorNames)
	slices.Reverse(reversed)
	for name, c := range map[string]struct{ assignments, motors []string }{
		"as shipped": {nil, motorNames},
		"reversed":   {[]string{"robot.joints=" + list(reversed)}, motorNames},
		"with names that tell nothing": {
			[]string{"robot.joints=[a,b,c,d,e,f,g,h,i,j,k,l]", "robot.legs.joints=[l,a,e, b,k,c, h,d,j, f,i,g]", "robot.legs.hips_middle=[0.3, 0.2, 0.0]"},
			strings.Fields("b k c l a e f i g h d j"),
		},
	} {
		config, b := must.Value(linked(c.assignments...).Load()).Feedback, &bus.Bus{}
		node, sensors, command := newNode(b), loop.NewBase(config, 500).Sensors, config.Link.NewCommand()
		config.Link.Subscribe(node, sensors)
		states := link.Advertise[msg.LowState](node, "lowstate", link.Reliable)
		for i := range motorNames {
			states.Message.MotorState[i] = msg.MotorState{Q: float32(i), Dq: float32(-i)}
			command.Targets[i] = robots.JointTarget{Position: float64(i), Velocity: -1, Stiffness: 2, Damping: 3, Torque: 4}
		}
		states.Publish()
		var sent msg.LowCmd
		node.Subscribe("lowcmd", link.Reliable, &sent, func() {})
		must.Value(config.Link.Advertise(node, config.Values)).Send(msg.Header{}, &command)
		for motor, joint := range c.motors {
			i, m := slices.Index(config.Model.Joints, joint), &sensors.Measurement
			if m.JointPositions[i] != float64(motor) || m.JointVelocities[i] != float64(-motor) {
				t.Errorf("%s: %s reads %g and %g, which are not motor %d's", name, joint, m.JointPositions[i], m.JointVelocities[i], motor)
			}
			if want := (msg.MotorCmd{Mode: 1, Q: float32(i), Dq: -1, Kp: 2, Kd: 3, Tau: 4}); sent.MotorCmd[motor] != want {
				t.Errorf("%s: motor %d gets %+v, want %+v", name, motor, sent.MotorCmd[motor], want)
			}
		}
		rest := msg.LowCmd{Head: [2]uint8{0xFE, 0xEF}, LevelFlag: 0xFF, MotorCmd: sent.MotorCmd, CRC: sent.CRC}
		if sent != rest || sent.MotorCmd[12] != (msg.MotorCmd{Mode: 1, Q: 2.146e9, Dq: 16000}) {
			t.Errorf("%s: sent %+v", name, sent)
		}
	}
}

func TestAModelThatDoesNotFitIsRefused(t *testing.T) {
	for i, joint := range []string{"FL_hip_joint", "FL_thigh_joint", "FL_calf_joint"} {
		directions, zeros := slices.Repeat([]string{"1.0"}, 12), slices.Repeat([]string{"0.0"}, 12)
		directions[i], zeros[i] = "-1.0", "0.1"
		_, err := linked("robot.legs.directions=" + list(directions)).Load()
		must.Fail(t, err, "command.output unitree", "robot.legs.directions", joint)
		_, err = linked("robot.legs.zero_angles=" + list(zeros)).Load()
		must.Fail(t, err, "command.output unitree", "robot.legs.zero_angles", "FL_")
	}
	_, err := sim.NewSetup("legged_puck", "command.output=unitree").Load()
	must.Fail(t, err, "four legs of three joints")
	_, err = linked("unitree.stop_buttons=[B, red]").Load()
	must.Fail(t, err, "unitree.stop_buttons", "red")
}

func TestMissingPackagesAreNamed(t *testing.T) {
	configs := must.Value(linked("sim.unitree.controller=true").Load())
	feedback := func(missing msg.Message) (*bus.Bus, error) {
		b := &bus.Bus{Missing: missing.ROSType()}
		_, err := configs.Feedback.Link.Advertise(newNode(b), configs.Feedback.Values)
		return b, err
	}
	_, err := feedback(&msg.LowCmd{})
	must.Fail(t, err, "unitree_go", "not installed")
	if b, err := feedback(&msg.UnitreeRequest{}); err != nil || len(b.Log) != 1 || !strings.Contains(b.Log[0], "unitree_api") {
		t.Errorf("without unitree_api: %v, and logged %q", err, b.Log)
	}
	for _, missing := range []string{"unitree_go/msg/LowState", "unitree_api/msg/Request"} {
		_, err = configs.Sim.Link.Simulate(newNode(&bus.Bus{Missing: missing}), configs.Sim.Hardware(), nil)
		must.Fail(t, err, strings.Split(missing, "/")[0])
	}
}

func TestTheSimulatedMotorsFollowOnlySoundCommands(t *testing.T) {
	configs, b := must.Value(linked().Load()), &bus.Bus{}
	var efforts []float64
	must.Value(configs.Sim.Link.Simulate(newNode(b), configs.Sim.Hardware(), func(c *robots.Command) { efforts = append(efforts, c.Efforts[0]) }))
	outlet, command := must.Value(configs.Feedback.Link.Advertise(newNode(b), configs.Feedback.Values)), configs.Feedback.Link.NewCommand()
	send := func(target robots.JointTarget) {
		command.Targets[0] = target
		outlet.Send(msg.Header{}, &command)
	}
	send(robots.JointTarget{Position: 0.5, Velocity: 2, Stiffness: 10, Damping: 3, Torque: -1})
	send(robots.JointTarget{Position: 2.146e9, Velocity: 16000, Stiffness: 10, Damping: 3, Torque: -1})
	send(robots.JointTarget{Torque: 100})
	send(robots.JointTarget{Position: math.NaN()})
	send(robots.JointTarget{Damping: -1})
	b.Intercept = func(_ string, message msg.Message) bool {
		message.(*msg.LowCmd).CRC ^= 1
		return true
	}
	send(robots.JointTarget{})
	if !slices.Equal(efforts, []float64{10, -1, 23.7}) || len(b.Log) != 3 || !strings.Contains(b.Log[2], "wrong CRC") {
		t.Errorf("applied %v, and logged %q", efforts, b.Log)
	}
}

func TestTheLinksFileHasTheFiguresOfTheGo2(t *testing.T) {
	go2, launched := must.Value(sim.NewSetup("quadruped").WithFile("go2.yaml").Load()).Planner, must.Value(linked().Load()).Planner
	if differ := launched.Values.Only(launched.Robot).Changed(go2.Values); len(differ) > 0 {
		t.Errorf("%v differ from params/go2.yaml", differ)
	}
}
