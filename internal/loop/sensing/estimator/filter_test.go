package estimator

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// flight is a body that weaves and rocks, known in closed form. It shares no code with the filter.
type flight struct{ arm spatial.Vec }

func (flight) attitude(t float64) spatial.Quat {
	return spatial.FromEuler(0.3*math.Sin(1.1*t), 0.25*math.Cos(0.8*t), 0.5*t)
}

func (flight) position(t float64) spatial.Vec {
	return spatial.Vec{2 * math.Sin(0.7*t), math.Cos(0.9 * t), 0.5 * math.Sin(t)}
}

func (f flight) imuPosition(t float64) spatial.Vec {
	return f.attitude(t).Rotate(f.arm).Add(f.position(t))
}

const h = 1e-4 // the step of the finite differences

func slope(of func(float64) spatial.Vec, t float64) spatial.Vec {
	return of(t + h).Sub(of(t - h)).Scale(0.5 / h)
}

func (f flight) spin(t float64) spatial.Vec {
	return f.attitude(t - h).Conj().Mul(f.attitude(t + h)).RotationVector().Scale(0.5 / h)
}

// sample is an exact reading for the period that ends at t.
func (f flight) sample(t, period float64) Sample {
	middle := t - period/2
	acceleration := slope(func(t float64) spatial.Vec { return slope(f.imuPosition, t) }, middle)
	return Sample{t, f.attitude(middle).Conj().Rotate(acceleration.Add(spatial.Vec{2: spatial.Gravity})), f.spin(middle)}
}

// trial feeds a filter an IMU at 200 Hz, whose biases wander, and poses at 20 Hz. The filter is told none of the noises.
type trial struct {
	flight
	*Filter
	random              *rand.Rand
	lateSteps, step     int
	forceBias, rateBias spatial.Vec
	// settledBiases are the true ones at the stamp of the last pose.
	biases [][2]spatial.Vec
}

const period, stepsPerPose = 0.005, 10

func newTrial(seed uint64, lateSteps int) *trial {
	r := &trial{flight: flight{spatial.Vec{0.1, -0.05, 0.03}}, Filter: &Filter{}, random: rand.New(rand.NewPCG(seed, 1)), lateSteps: lateSteps}
	r.forceBias, r.rateBias = r.noise(usualForceBias), r.noise(usualRateBias)
	r.Reset(r.arm)
	return r
}

func (r *trial) noise(sigma float64) spatial.Vec {
	return spatial.Vec{r.random.NormFloat64(), r.random.NormFloat64(), r.random.NormFloat64()}.Scale(sigma)
}

func (r *trial) pose(t float64) *Motion {
	return &Motion{Time: t, Position: r.position(t).Add(r.noise(0.004)), Attitude: r.attitude(t).Mul(spatial.FromRotationVector(r.noise(0.003)))}
}

// advance reports whether a pose has come in this step.
func (r *trial) advance() bool {
	r.forceBias, r.rateBias = r.forceBias.Add(r.noise(forceBiasWalk*math.Sqrt(period))), r.rateBias.Add(r.noise(rateBiasWalk*math.Sqrt(period)))
	r.biases = append(r.biases, [2]spatial.Vec{r.forceBias, r.rateBias})
	s := r.sample(float64(r.step)*period, period)
	s.Force, s.Rate = s.Force.Add(r.forceBias).Add(r.noise(0.15)), s.Rate.Add(r.rateBias).Add(r.noise(0.015))
	if r.Started() {
		r.Inertial(s)
	}
	stamp := r.step - r.lateSteps
	if r.step++; stamp < 0 || stamp%stepsPerPose != 0 {
		return false
	}
	r.Pose(r.pose(float64(stamp) * period))
	return true
}

// nees is the squared error of the settled state, in units of its covariance.
func (r *trial) nees(t *testing.T) float64 {
	s, biases := &r.settled, r.biases[r.step-1-r.lateSteps]
	var e vector
	for i, part := range []spatial.Vec{
		r.imuPosition(s.time).Sub(s.position), slope(r.imuPosition, s.time).Sub(s.velocity),
		r.attitude(s.time).Mul(s.attitude.Conj()).RotationVector(), biases[0].Sub(s.forceBias), biases[1].Sub(s.rateBias),
	} {
		e.setPart(3*i, part)
	}
	p := mat.NewSymDense(size, nil)
	for i := range size {
		for j := range size {
			p.SetSym(i, j, r.covariance[i][j])
		}
	}
	var root mat.Cholesky
	var weighed mat.VecDense
	if !root.Factorize(p) || root.SolveVecTo(&weighed, mat.NewVecDense(size, e[:])) != nil {
		t.Fatal("the covariance is not positive definite")
	}
	return mat.Dot(&weighed, mat.NewVecDense(size, e[:]))
}

// In a consistent filter the NEES, summed over the runs, is χ² with 15 degrees of freedom for each.
func TestTheFilterIsConsistentOver50Seeds(t *testing.T) {
	const seeds, poses, settling = 50, 600, 100
	var sums [poses]float64
	for seed := range uint64(seeds) {
		r := newTrial(seed, 8)
		for i := 0; i < poses; {
			if r.advance() {
				sums[i] += r.nees(t)
				i++
			}
		}
	}
	chi := distuv.ChiSquared{K: seeds * size}
	low, high, inside, mean := chi.Quantile(0.025), chi.Quantile(0.975), 0.0, 0.0
	for _, sum := range sums[settling:] {
		if mean += sum / (poses - settling); sum > low && sum < high {
			inside += 1.0 / (poses - settling)
		}
	}
	t.Logf("the mean NEES is %.2f; %.0f %% of the times are within %.2f to %.2f", mean/seeds, 100*inside, low/seeds, high/seeds)
	if mean < low || mean > high || inside < 0.85 {
		t.Fail()
	}
}

func TestALatePoseCountsAsMuchAsAPromptOne(t *testing.T) {
	var prompt, late Filter
	f, poses := flight{}, newTrial(1, 0)
	prompt.Reset(spatial.Vec{})
	late.Reset(spatial.Vec{})
	first := poses.pose(0)
	prompt.Pose(first)
	late.Pose(first)
	var waiting *Motion
	for step := 1; step <= 1009; step++ {
		s := f.sample(float64(step)*period, period)
		s.Force[0] += 0.2
		prompt.Inertial(s)
		late.Inertial(s)
		switch step % stepsPerPose {
		case 0:
			waiting = poses.pose(s.Time)
			prompt.Pose(waiting)
		case 9:
			if waiting != nil {
				late.Pose(waiting)
			}
		}
	}
	a, b := prompt.Motion(), late.Motion()
	if a.Time != b.Time || a.Position.Sub(b.Position).Norm()+a.Velocity.Sub(b.Velocity).Norm() > 1e-9 || a.Position.Sub(f.position(a.Time)).Norm() > 0.01 {
		t.Errorf("prompt: %v\nlate: %v\ntrue: %v", a, b, f.position(a.Time))
	}
}

func TestTheMotionIsTheBodysAndNotTheImus(t *testing.T) {
	r := newTrial(3, 8)
	for range 4000 {
		r.advance()
	}
	m := r.Motion()
	if r.position(m.Time).Sub(m.Position).Norm() > 0.015 || slope(r.position, m.Time).Sub(m.Velocity).Norm() > 0.03 || r.spin(m.Time).Sub(m.Spin).Norm() > 0.06 {
		t.Errorf("%+v, want %v and %v", m, r.position(m.Time), slope(r.position, m.Time))
	}
	if position, attitude := r.PoseNoise(); math.Abs(position/0.004-1) > 0.3 || math.Abs(attitude/0.003-1) > 0.3 {
		t.Errorf("the poses' noise is taken to be %.4f m and %.4f rad", position, attitude)
	}
}

func TestPosesAloneGiveTheVelocityAndTheSpin(t *testing.T) {
	var filter Filter
	filter.Reset(spatial.Vec{})
	f := flight{}
	for step := range 300 {
		time := 1.7e9 + float64(step)/100
		t0 := time - 1.7e9
		filter.Pose(&Motion{Time: time, Position: f.position(t0), Attitude: f.attitude(t0)})
		if m := filter.Motion(); step > 5 && (slope(f.position, t0).Sub(m.Velocity).Norm() > 0.01 || f.spin(t0).Sub(m.Spin).Norm() > 0.01) {
			t.Fatalf("pose %d: %+v, want %v and %v", step, m, slope(f.position, t0), f.spin(t0))
		}
	}
}

func TestASlippingFootIsLeftOut(t *testing.T) {
	var filter Filter
	filter.Reset(spatial.Vec{})
	rest := Sample{Force: spatial.Vec{2: spatial.Gravity}}
	filter.StartOnFeet(rest, 0.3)
	feet := []Foot{{Position: spatial.Vec{0.2, 0.1, -0.3}, Age: 1}, {Position: spatial.Vec{-0.2, -0.1, -0.3}, Index: 1, Age: 1}}
	for step := 1; step < 1000; step++ {
		rest.Time = float64(step) * 0.002
		filter.Inertial(rest)
		if feet[0].Velocity[0] = 0; step > 500 {
			feet[0].Velocity[0] = 0.5
		}
		if slipping := filter.Feet(rest.Time, feet); slipping > 0 != (step > 500) || filter.Motion().Velocity.Norm() > 1e-6 {
			t.Fatalf("step %d: %d slip, and the velocity is %v", step, slipping, filter.Motion().Velocity)
		}
	}
}

func TestAnyOrderOfStampsKeepsTheQueueInOrder(t *testing.T) {
	random, filter, now := rand.New(rand.NewPCG(5, 5)), Filter{}, 0.0
	filter.Reset(spatial.Vec{})
	filter.Pose(&Motion{Attitude: spatial.Identity()})
	for i := range 100_000 {
		now += 0.002 * float64(random.IntN(3))
		stamp := now + []float64{0, 0, 0, 0, 0, -0.004, -0.04, -0.7, 0.03}[random.IntN(9)]
		switch choice := random.IntN(1000); {
		case choice == 0:
			filter.DropImu()
		case choice == 1:
			step := random.NormFloat64()
			filter.Shift(step)
			now += step
		case choice < 50 && i/2000%2 == 0:
			filter.Pose(&Motion{Time: stamp, Attitude: spatial.Identity()})
		default:
			filter.Inertial(Sample{Time: stamp, Force: spatial.Vec{2: spatial.Gravity}})
		}
		q, m := &filter.queue, filter.Motion()
		if q.length > 1 && (q.at(0).Time < filter.settled.time || q.at(q.length-1).Time < q.at(q.length-2).Time) || !(m.Velocity.Norm() < 1e-6) {
			t.Fatalf("input %d: the queue runs from %g to %g, and the motion is %+v", i, q.at(0).Time, q.at(q.length-1).Time, m)
		}
	}
}

// Each foot lands 1 cm deep in soft ground, and comes back with a time constant of 40 ms, under a body at rest.
func TestSoftFeetDoNotSinkTheEstimate(t *testing.T) {
	var filter Filter
	filter.Reset(spatial.Vec{})
	rest := Sample{Force: spatial.Vec{2: spatial.Gravity}}
	filter.StartOnFeet(rest, 0)
	for step := 1; step <= 10_000; step++ {
		rest.Time = float64(step) * 0.002
		age := 0.03 + math.Mod(rest.Time, 0.22)
		foot := Foot{Position: spatial.Vec{2: -0.3}, Velocity: spatial.Vec{2: 0.25 * math.Exp((0.03-age)/0.04)}, Age: age}
		filter.Inertial(rest)
		filter.Feet(rest.Time, []Foot{foot})
	}
	// The 91 steps come back by 0.9 m in all.
	if height := filter.Motion().Position[2]; math.Abs(height) > 0.03 {
		t.Errorf("the height has drifted by %.2f m", height)
	}
}
