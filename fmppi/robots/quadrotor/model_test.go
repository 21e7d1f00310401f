package quadrotor

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
)

// learned differs from the declared figures in every entry.
var learned = figures{0.9, 0.4, 0.7, 0.01, 0.02, 0.025, 1.3, 0.8, 1.2, 0.3, 0.01, 0.05, -0.08, 1.7}

func TestTheObserverAndThePlannerMoveAlike(t *testing.T) {
	const dt = 1e-3
	r := loadRobot(t, "airframes/firefly.yaml")
	e := estimate{
		body:       body{velocity: spatial.Vec{7, -3, 2}, attitude: spatial.FromEuler(0.5, -0.7, 2), spin: spatial.Vec{2, -1, 3}},
		linearBias: spatial.Vec{1, 2, -1}, angularBias: spatial.Vec{3, -2, 0.5}, figures: learned,
	}
	log, commands := rotorLog{speeds: [maxRotors]float64{500, 600, 550, 480, 620, 530}}, []float64{700, 400, 500, 600, 450, 650}
	state, row := make([]float64, r.states()), make([]float64, params)
	pack := func() []float64 {
		e.write(state)
		copy(state[rotorSpeeds:r.force()], log.speeds[:])
		copy(state[r.force():], append(e.linearBias[:], e.angularBias[:]...))
		return state
	}
	copy(row[stepFigures:], learned[:])
	planned := numbers(r.dynamics(fmppi.Stage{State: expr.Consts(pack()...), Input: expr.Consts(commands...), Params: expr.Consts(row...), Dt: expr.Const(dt)}))
	log.add(r, commands, &learned, dt)
	log.walk(0, dt, func(mean, _ effort, dt float64) { e.advance(r, &mean, dt) })
	if observed := pack(); floats.Distance(observed, planned, math.Inf(1)) > 50*dt*dt {
		t.Errorf("the observer has\n%.6f, and the planner\n%.6f", observed, planned)
	}
}

// rateLoopAfter integrates a flight controller's loop about one axis in fine steps, and returns the angle, the spin and the lagging error.
func rateLoopAfter(time, gain, lag, command, bias, spin, miss float64) [3]float64 {
	const steps = 100000
	angle, dt := 0.0, time/steps
	for range steps {
		angle, spin, miss = angle+dt*spin, spin+dt*(gain*miss+bias), miss+dt*(command-spin-miss)/lag
	}
	return [...]float64{angle, spin, miss}
}

func TestTheRateLoopFollowsItsEquationsInThePlanAndInTheObserver(t *testing.T) {
	const command, bias, spin, miss = 1.5, 4.0, -0.5, 0.3
	r := loadRobot(t, "quadrotor.yaml", func(q *quadrotor) { q.Output = "body_rates" })
	for dt, tolerance := range map[float64]float64{0.005: 1e-3, 0.02: 0.01, 0.3: 0.2} {
		want := rateLoopAfter(dt, r.rateGains(&learned)[0], r.lag(&learned), command, bias, spin, miss)
		state, row := make([]float64, r.states()), make([]float64, params)
		state[attitude], state[angularVelocity], state[rotorSpeeds], state[rotorSpeeds+1], state[r.torque()] = 1, spin, 0.5, miss, bias
		copy(row[stepFigures:], learned[:])
		next := numbers(r.dynamics(fmppi.Stage{State: expr.Consts(state...), Input: expr.Consts(0.5, command, 0, 0), Params: expr.Consts(row...), Dt: expr.Const(dt)}))
		planned := [...]float64{spatial.Quat(next[attitude:]).RotationVector()[0], next[angularVelocity], next[rotorSpeeds+1]}

		e := estimate{body: bodyOf(state), angularBias: spatial.Vec{bias}, figures: learned, rateLoop: rateLoopState{spin: spatial.Vec{-miss}}}
		log := rotorLog{speeds: [maxRotors]float64{0.5}}
		for range int(math.Round(dt / 0.005)) {
			log.add(r, []float64{0.5, command, 0, 0}, &learned, 0.005)
		}
		log.walk(0, dt, func(mean, _ effort, dt float64) { e.advance(r, &mean, dt) })
		observed := [...]float64{e.attitude.RotationVector()[0], e.spin[0], log.speeds[1] - e.rateLoop.spin[0]}
		if !floats.EqualApprox(planned[:], want[:], tolerance) || !floats.EqualApprox(observed[:], want[:], min(tolerance, 0.02)) {
			t.Errorf("after %g s the plan has %.4f and the observer %.4f, want %.4f", dt, planned, observed, want)
		}
	}
}

func TestTheFeedForwardFliesAPathByItself(t *testing.T) {
	const dt = 0.002
	r := loadRobot(t, "quadrotor.yaml", func(q *quadrotor) { q.Airframe.MaxSpeed, q.Limits.Tilt, q.Limits.Acceleration = 1200, 1.4, 50 })
	pilot := task{robot: r, bounds: r.bounds(), figures: learned, keenness: 1, mode: follow}
	pilot.figures[commandDelay] = 0
	for time := -1.0; time < 2; time += 0.01 {
		sin, cos := math.Sincos(1.6 * time)
		pilot.path = append(pilot.path, robots.Waypoint{
			Time: time, Pose: robots.Pose{Position: spatial.Vec{sin, cos}.Scale(6), Yaw: 0.8 * time}, Velocity: spatial.Vec{cos, -sin}.Scale(9.6), HasVelocity: true,
		})
	}
	stage, row := fmppi.Stage{State: make([]expr.Scalar, r.states()), Dt: expr.Const(dt)}, make([]float64, params)
	for step := range 250 {
		g := pilot.path.at(float64(step) * dt)
		row[stepSpan] = dt
		pilot.describe(row, &g, spatial.Vec{}, float64(step)*dt)
		stage.Params = expr.Consts(row...)
		if stage.Input = r.drive.trim(stage); step == 0 {
			q := r.trimAttitude(stage)
			copy(stage.State, expr.Consts(row[:wantedAcceleration]...))
			copy(stage.State[attitude:], q[:])
			copy(stage.State[angularVelocity:], stage.Params[wantedSpin:][:3])
			copy(stage.State[rotorSpeeds:], stage.Input)
		}
		stage.State = r.dynamics(stage)
	}
	// In that half second the drag alone would take it 0.7 m off.
	if miss := spatial.Vec(numbers(stage.State)).Sub(pilot.path.at(250 * dt).position).Norm(); miss > 0.01 {
		t.Errorf("with no feedback it is %.4f m off", miss)
	}
}

func TestTheLogKnowsWhatAnotherLagWouldHaveDone(t *testing.T) {
	r := loadRobot(t, "quadrotor.yaml")
	logged := func(ratio float64) effort {
		var log rotorLog
		random := rand.New(rand.NewPCG(1, 1))
		for range 30 {
			log.add(r, []float64{700 * random.Float64(), 700 * random.Float64(), 400, 500}, &figures{lagRatio: ratio}, 0.005)
		}
		return log.newest().total
	}
	for axis := range 4 {
		want := fd.Derivative(func(x float64) float64 { return logged(x)[axis] }, 0, &fd.Settings{Formula: fd.Central})
		if got := logged(0)[byLag+axis]; math.Abs(got-want) > 1e-6 {
			t.Errorf("axis %d: %g, and by differences %g", axis, got, want)
		}
	}
}

func TestTheBandwidthFallsWithNoiseAndDelayUnlessItIsSet(t *testing.T) {
	// bandwidth is that of the estimate of the force, by the usual formula for a double integrator.
	bandwidth := func(r *robot, noise, delay float64) float64 {
		o := observer{interval: 0.005, age: delay}
		o.filter.noise[velocityError/3], o.filter.measures = noise*noise, measuredParts(&robots.Measurement{})
		return math.Sqrt(o.wander(r, 1).linear / (noise * math.Sqrt(o.interval)))
	}
	derived, set := loadRobot(t, "quadrotor.yaml"), loadRobot(t, "quadrotor.yaml", func(q *quadrotor) { q.Bandwidth = 14 })
	best, noisy, late := bandwidth(derived, 0.01, 0), bandwidth(derived, 0.04, 0), bandwidth(derived, 0.01, 0.08)
	if t.Logf("%.1f rad/s, %.1f with noise, %.1f late", best, noisy, late); !(noisy < 0.6*best && late < 0.8*best) || math.Abs(bandwidth(set, 0.04, 0.08)-14) > 1e-9 {
		t.Fail()
	}
}

func crippledDriver(t *testing.T) *driver {
	d := loadRobot(t, "quadrotor.yaml").newDriver(nil).(*driver)
	d.observer.estimate = estimate{body: body{attitude: spatial.FromEuler(0.3, -0.2, 1), spin: spatial.Vec{1, -2, 29}}, angularBias: spatial.Vec{1, 2}, figures: learned}
	d.observer.add(d.robot, []float64{0, 100, 650, 600}, &figures{}, 0.05)
	d.loss.health = spinsDown
	return d
}

func TestTheSpinPlanFollowsTheGradientOfItsCost(t *testing.T) {
	p := crippledDriver(t).spinProblem(spatial.Vec{1, 0, 9})
	cost := func(loads []float64) (sum float64) {
		miss, rate, acceleration := p.miss, p.rate, p.acceleration
		for k := range spinSteps {
			var command complex128
			lift, spin := -p.wantedLift, -p.mostSpin
			for i, load := range loads[4*k:][:4] {
				command, lift, spin, sum = command+complex(load, 0)*p.tilt[i], lift+load*p.lift[i], spin+load*p.spin[i], sum+loadWeight*square(load-1)
			}
			push := (command + p.meanKept*(acceleration-command) + p.disturbance) * (spinStep / 2)
			rate = rate*p.precession[k] + push
			miss, rate, acceleration = (miss*p.turn[k]-rate*spinStep)*p.turn[k], (rate+push)*p.precession[k], command+p.kept*(acceleration-command)
			sum += square(cmplx.Abs(miss)) + rateWeight*square(cmplx.Abs(rate)) + liftWeight*square(lift) + spinWeight*square(max(spin, 0))
		}
		return sum / 2
	}
	var plan spinPlan
	var loads []float64
	random := rand.New(rand.NewPCG(1, 1))
	for j := range 4 * spinSteps {
		loads = append(loads, 2*random.Float64())
		plan.loads[j/4][j%4] = loads[j]
	}
	p.slopes(&plan.slopes, &plan.loads)
	for j, want := range fd.Gradient(nil, cost, loads, &fd.Settings{Formula: fd.Central}) {
		if got := plan.slopes[j/4][j%4]; math.Abs(got-want) > 1e-6 {
			t.Fatalf("step %d, rotor %d: %g, and by differences %g", j/4, j%4, got, want)
		}
	}
}

func TestFlyingWithoutARotorDoesNotAllocate(t *testing.T) {
	d, command := crippledDriver(t), &robots.Command{Input: make([]float64, 4)}
	tick := &robots.Tick{Dt: 0.005, Measurement: &robots.Measurement{Velocity: spatial.Vec{2: -0.5}}}
	if allocations := testing.AllocsPerRun(10, func() {
		d.exert(command, wrench{d.weight})
		d.spinDown(tick, command)
		d.Notices()
	}); allocations > 0 || floats.Max(command.Input) == 0 {
		t.Errorf("%g allocations for %.0f", allocations, command.Input)
	}
}

func TestTheOtherRotorsMakeTheWrenchOfALostOne(t *testing.T) {
	r, random := loadRobot(t, "airframes/firefly.yaml"), rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		// A wrench that the others can make, by construction.
		speeds, lost := make([]float64, len(r.rotors)), trial%len(r.rotors)
		for i := range speeds {
			speeds[i] = r.Airframe.MaxSpeed * (0.4 + 0.5*random.Float64())
		}
		speeds[lost] = 0
		wanted := r.wrenchOf(speeds)
		r.allocate(speeds, wanted, lost)
		if got := r.wrenchOf(speeds); speeds[lost] != 0 || floats.Max(speeds) > r.Airframe.MaxSpeed+1e-9 || !floats.EqualApprox(got[:], wanted[:], 1e-3) {
			t.Fatalf("without rotor %d, %.4g became %.4g at %.0f", lost, wanted, got, speeds)
		}
	}
	if quad := loadRobot(t, "quadrotor.yaml"); !r.hoversWithout(0) || quad.hoversWithout(0) {
		t.Error("a hexarotor must hover without a rotor, and a quadrotor cannot")
	}
}

func TestRockingIsBlamedOnTheFigureThatIsMostWrong(t *testing.T) {
	for want, spoil := range map[string]func(*figures){
		"robot.inertia":              func(f *figures) { f[rollGain], f[pitchGain], f[commandDelay] = 2.5, 2.4, 0.015 },
		"robot.rotors.delay":         func(f *figures) { f[rollGain], f[pitchGain], f[commandDelay] = 1.4, 1.4, 0.04 },
		"robot.rotors.time_constant": func(f *figures) { f[lagRatio] = 1 },
		"robot.inertia, robot.rotors.time_constant and robot.rotors.delay": func(*figures) {},
	} {
		d := loadRobot(t, "quadrotor.yaml").newDriver(nil).(*driver)
		spoil(&d.observer.filter.figures)
		d.keenness.rockedAgo = 0
		if notices := d.Notices(); len(notices) != 1 || notices[0].Kind != robots.Oscillation || notices[0].Subject != want {
			t.Errorf("got %+v, want %s", notices, want)
		}
	}
}
