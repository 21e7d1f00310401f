package sim

import (
	"math/rand/v2"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// The frames of a simulated robot. The last two are those of sensors, which may be mounted anywhere.
const WorldFrame, BodyFrame, CameraFrame, ImuFrame = "odom", "base_link", "camera", "imu"

// Sensors make of a body's odometry and exact IMU what a real robot would publish: from where the sensors are
// mounted, at their own rates, late, and with drop-outs. They serve the built-in plants and other simulators.
type Sensors struct {
	settings SensorSettings
	random   *rand.Rand

	odometryMount, imuMount frames.Transform

	odometry outlet[sensing.Odometry]
	imu      outlet[sensing.Imu]
	// summed is the IMU's readings since its last sample, of which there are count.
	summed sensing.Imu
	count  int
	// last is the exact IMU's last reading, and truth the plant's state at the last Read.
	last  sensing.Imu
	truth robots.Measurement
}

// NewSensors returns sensors that have measured nothing.
func NewSensors(settings *SensorSettings, seed uint64) *Sensors {
	return &Sensors{
		settings: *settings, random: rand.New(rand.NewPCG(seed, 14)),
		odometryMount: frames.FromRPY(settings.OdometryPosition, settings.OdometryRPY),
		imuMount:      frames.FromRPY(settings.ImuPosition, settings.ImuRPY),
		odometry:      outlet[sensing.Odometry]{rate: settings.OdometryRate, latency: settings.OdometryLatency, gaps: settings.OdometryGaps},
		imu:           outlet[sensing.Imu]{rate: settings.ImuRate, latency: settings.ImuLatency, gaps: settings.ImuGaps},
	}
}

// Read writes what the robot publishes at a time, with its stamps.
func (s *Sensors) Read(plant Plant, now float64, reading *sensing.Reading) {
	plant.Sense(reading)
	reading.Odometry.Stamp, reading.Joints.Stamp = now, now
	s.TakeOdometry(&reading.Odometry)
	if s.settings.HasImu() {
		before, since := s.truth.Velocity, s.truth.Time
		plant.Truth(&s.truth)
		if s.truth.Time = now; since > 0 && now > since {
			acceleration := spatial.Vec(s.truth.Velocity).Sub(before).Scale(1 / (now - since))
			force := spatial.Quat(s.truth.Attitude).Conj().Rotate(acceleration.Add(spatial.Vec{2: spatial.Gravity}))
			s.TakeImu(&sensing.Imu{Stamp: now, Frame: ImuFrame, Force: force, Rate: s.truth.AngularVelocity})
		}
	}
	s.Publish(now, reading)
}

// Publish writes the odometry and the IMU's sample that are due at a time, if any are.
func (s *Sensors) Publish(now float64, reading *sensing.Reading) {
	reading.NoOdometry, reading.HasImu = !s.odometry.receive(now, &reading.Odometry), s.imu.receive(now, &reading.Imu)
}

// TakeOdometry takes that of the body's frame, with its twist in that frame.
func (s *Sensors) TakeOdometry(body *sensing.Odometry) {
	if s.settings.Source == sensing.FromLegs || !s.odometry.due(body.Stamp) {
		return
	}
	sensor := *body
	if mount := s.odometryMount; mount != frames.Identity() {
		pose, back := frames.Transform{Position: body.Position, Attitude: body.Orientation}.Mul(mount), mount.Attitude.Conj()
		sensor.ChildFrame, sensor.Position, sensor.Orientation = CameraFrame, pose.Position, pose.Attitude
		sensor.Linear, sensor.Angular = back.Rotate(spatial.Vec(body.Angular).Cross(mount.Position).Add(body.Linear)), back.Rotate(body.Angular)
	}
	s.odometry.send(body.Stamp, sensor)
}

// TakeImu takes the reading of an exact IMU at the origin of the body's frame. A sample is the mean of those since the last.
func (s *Sensors) TakeImu(exact *sensing.Imu) {
	mount, rate := s.imuMount, spatial.Vec(exact.Rate)
	force := rate.Cross(rate.Cross(mount.Position)).Add(exact.Force)
	if dt := exact.Stamp - s.last.Stamp; s.last.Stamp > 0 && dt > 0 {
		force = force.Add(rate.Sub(s.last.Rate).Scale(1 / dt).Cross(mount.Position))
	}
	s.last, s.summed.Force, s.summed.Rate = *exact, force.Add(s.summed.Force), rate.Add(s.summed.Rate)
	if s.count++; !s.imu.due(exact.Stamp) {
		return
	}
	read := func(sum, bias spatial.Vec, noise float64) spatial.Vec {
		return mount.Attitude.Conj().Rotate(sum.Scale(1 / float64(s.count))).Add(bias).Add(Noise(s.random, noise))
	}
	s.imu.send(exact.Stamp, sensing.Imu{
		Stamp: exact.Stamp, Frame: exact.Frame,
		Force: read(s.summed.Force, s.settings.ForceBias, s.settings.ForceNoise), Rate: read(s.summed.Rate, s.settings.RateBias, s.settings.RateNoise),
	})
	s.summed, s.count = sensing.Imu{}, 0
}

// outlet gives one sensor its rate, its latency and its drop-outs.
type outlet[T any] struct {
	rate, latency float64
	gaps          []float64

	started     bool
	first, next float64
	underway    []delayed[T]
}

type delayed[T any] struct {
	arrival float64
	message T
}

// due reports whether the sensor measures at a time.
func (o *outlet[T]) due(time float64) bool {
	if !o.started {
		o.started, o.first, o.next = true, time, time
	}
	if o.rate == 0 {
		return true
	}
	if time < o.next-clock.Epsilon {
		return false
	}
	o.next = max(o.next+1/o.rate, time)
	return true
}

func (o *outlet[T]) send(time float64, message T) {
	for gap := range slices.Chunk(o.gaps, 2) {
		if elapsed := time - o.first + clock.Epsilon; elapsed >= gap[0] && elapsed < gap[1] {
			return
		}
	}
	o.underway = append(o.underway, delayed[T]{time + o.latency, message})
}

// receive writes the newest message that has arrived by now, and reports whether there is one.
func (o *outlet[T]) receive(now float64, message *T) bool {
	arrived := 0
	for ; arrived < len(o.underway) && o.underway[arrived].arrival < now+clock.Epsilon; arrived++ {
		*message = o.underway[arrived].message
	}
	o.underway = slices.Delete(o.underway, 0, arrived)
	return arrived > 0
}
