package unitree

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

var (
	errCommandCRC     = errors.New("dropped a " + commandTopic + " with a wrong CRC")
	errCommandUnsound = errors.New("dropped a " + commandTopic + " with a negative gain, or a value that is not finite")
)

// simulated is the robot's end of the link.
type simulated struct {
	*unitree
	settings SimSettings
	node     link.Node
	apply    func(*robots.Command)

	states *link.Publisher[msg.LowState]
	crc    checksum
	// command is the last that the motors took, if commanded.
	command   robots.Command
	commanded bool
	// started is the time of the first reading, or never.
	started float64
}

func (u *unitree) Simulate(node link.Node, hardware link.Hardware, apply func(*robots.Command)) (link.SendReading, error) {
	if !node.Installed(&msg.LowState{}) {
		return nil, errNotInstalled
	}
	s := &simulated{unitree: u, node: node, apply: apply, command: u.NewCommand(), started: never}
	if err := hardware.Values.Decode(&s.settings); err != nil {
		return nil, err
	}
	controller, err := u.simulateController(node, s.settings.Controller)
	if err != nil {
		return nil, err
	}
	s.states = link.Advertise[msg.LowState](node, stateTopic, link.Reliable)
	s.states.Message.Head = head
	link.Subscribe(node, commandTopic, link.Reliable, s.takeCommand)
	sendPlace := link.SimulateBody(node, sensing.Topics{Odometry: hardware.Sensors.Odometry, Pose: hardware.Sensors.Pose})
	return func(stamp msg.Time, reading *sensing.Reading) {
		s.measure(reading)
		s.age(stamp.Seconds())
		if s.commanded && !hardware.JointTargets {
			s.drive() // as the plant does not close the motors' loops itself
		}
		controller.step()
		s.states.Message.CRC = s.crc.ofState(&s.states.Message)
		s.states.Publish()
		sendPlace(stamp, reading)
	}, nil
}

func (s *simulated) takeCommand(m *msg.LowCmd) {
	if m.CRC != s.crc.ofCommand(m) {
		s.node.Report(errCommandCRC)
		return
	}
	for _, motor := range m.MotorCmd[:motorCount] {
		if t := targetOf(&motor); !spatial.Finite(t.Position, t.Velocity, t.Stiffness, t.Damping, t.Torque) || t.Stiffness < 0 || t.Damping < 0 {
			s.node.Report(errCommandUnsound)
			return
		}
	}
	for motor, joint := range s.motors {
		s.command.Targets[joint] = targetOf(&m.MotorCmd[motor])
	}
	s.commanded = true
	s.drive()
}

func targetOf(m *msg.MotorCmd) (t robots.JointTarget) {
	if m.Mode != driven {
		return t
	}
	t.Torque = float64(m.Tau)
	if m.Q != noPosition {
		t.Position, t.Stiffness = float64(m.Q), float64(m.Kp)
	}
	if m.Dq != noVelocity {
		t.Velocity, t.Damping = float64(m.Dq), float64(m.Kd)
	}
	return t
}

// drive gives the plant the targets, and the efforts that the motors' law makes of them at the last reading.
func (s *simulated) drive() {
	for motor, joint := range s.motors {
		t, state, limit := &s.command.Targets[joint], &s.states.Message.MotorState[motor], s.model.EffortMax[joint]
		effort := t.Torque + t.Stiffness*(t.Position-float64(state.Q)) + t.Damping*(t.Velocity-float64(state.Dq))
		s.command.Efforts[joint] = spatial.Clamp(effort, -limit, limit)
		state.TauEst = float32(s.command.Efforts[joint])
	}
	s.apply(&s.command)
}

// measure keeps the IMU's last sample until there is another, and leaves its attitude empty.
func (s *simulated) measure(reading *sensing.Reading) {
	m := &s.states.Message
	for motor, joint := range s.motors {
		state := &m.MotorState[motor]
		state.Mode, state.Q, state.Dq = driven, float32(reading.Joints.Positions[joint]), float32(reading.Joints.Velocities[joint])
	}
	if reading.HasImu {
		m.IMUState.Accelerometer, m.IMUState.Gyroscope = narrow(reading.Imu.Force), narrow(reading.Imu.Rate)
	}
}

// age writes what depends on the time alone.
func (s *simulated) age(now float64) {
	const pressLength = 0.1 // s
	if s.started == never || now < s.started {
		s.started = now
	}
	m, settings, age := &s.states.Message, &s.settings, now-s.started
	m.Tick = uint32(int64(math.Round(1000 * age)))
	// Both stop short of zero, which would say that they are not measured.
	m.BmsState.SOC = uint8(spatial.Clamp(math.Ceil(settings.Charge-settings.Discharge*age), 1, 100))
	for motor := range motorCount {
		m.MotorState[motor].Temperature = int8(spatial.Clamp(settings.Temperature+settings.Heating*age, 1, math.MaxInt8))
	}
	var buttons uint16
	if since := age - settings.PressTime; settings.PressTime > 0 && since >= 0 && since < pressLength {
		buttons = buttonBit("B")
	}
	binary.LittleEndian.PutUint16(m.WirelessRemote[buttonsAt:], buttons)
}
