//go:build mujoco

package quadruped

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
)

const freedoms = 18

func newPlant(t *testing.T, setup sim.Setup) *plant {
	configs, err := setup.Load()
	if err != nil {
		t.Fatal(err)
	}
	p, err := configs.Sim.NewPlant(1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	return p.(*plant)
}

func wantNear(t *testing.T, what string, got, want spatial.Vec, tolerance float64) {
	t.Helper()
	if near := got.Sub(want).Norm() <= tolerance; !near {
		t.Errorf("%s is %.6g, want %.6g", what, got, want)
	}
}

func TestLegMechanicsMatchMuJoCo(t *testing.T) {
	p, random := newPlant(t, sim.NewSetup("quadruped")), rand.New(rand.NewPCG(1, 1))
	physics, robot := p.physics, &p.settings.Parameters
	for trial := range 40 {
		leg, rate := trial%4, firstRate+3*(trial%4)
		draw := func() spatial.Vec { return spatial.Vec{signed(random), signed(random), signed(random)} }
		angles, rates, accelerations, force := draw().Scale(0.6).Add(robot.Stance()), draw().Scale(5), draw().Scale(50), draw()
		physics.Reset()
		copy(physics.Positions[firstAngle+3*leg:], angles[:])
		copy(physics.Velocities[rate:], rates[:])
		physics.Forward()

		foot := physics.Body(legs.Names[leg])
		jacobian, mass := foot.Jacobian(), physics.MassMatrix()
		var velocity, torques, inverse spatial.Vec
		for i := range 3 {
			velocity[i] = floats.Dot(jacobian[i*freedoms:][:freedoms], physics.Velocities)
			torques = torques.Add(spatial.Vec(jacobian[i*freedoms+rate:]).Scale(force[i]))
			inverse[i] = accelerations.Dot(spatial.Vec(mass[(rate+i)*freedoms+rate:])) + physics.Bias()[rate+i]
		}
		pose := robot.Pose(leg, angles)
		got, _ := robot.InverseDynamics(leg, &pose, rates, accelerations, spatial.Vec{2: -spatial.Gravity})
		wantNear(t, "the foot", pose.Foot, foot.Position(), 1e-9)
		wantNear(t, "J q̇", pose.Velocity(rates), velocity, 1e-9)
		wantNear(t, "J⁻¹ v", pose.Rates(velocity), rates, 0.02*rates.Norm())
		wantNear(t, "Jᵀ f", pose.Torques(force, pose.Foot), torques, 1e-9)
		wantNear(t, "the inverse dynamics", got, inverse, 1e-3)
	}
}

// The files hold whole-body figures. MuJoCo must find the same from the links, with Unitree's trunk among them.
func TestWholeBodyFiguresMatchMuJoCo(t *testing.T) {
	for file, trunk := range map[string]legs.Body{
		"quadruped.yaml": {Mass: 13.042, Center: spatial.Vec{0.0085, 0.004, -0.0008}, Inertia: spatial.Mat{{0: 0.0334}, {1: 0.1612}, {2: 0.1747}}},
		"go2.yaml":       {Mass: 6.921, Center: spatial.Vec{0.0211, 0, -0.0054}, Inertia: spatial.Mat{{0: 0.0245}, {1: 0.0981}, {2: 0.107}}},
	} {
		p := newPlant(t, sim.NewSetup("quadruped").WithFile(file))
		m, whole, derived := p.physics.MassMatrix(), p.settings.Whole(), p.settings.Trunk()
		center := spatial.Vec{m[1*freedoms+5], m[2*freedoms+3], m[0*freedoms+4]}.Scale(1 / m[0])
		wantNear(t, file+": mass of the whole and the trunk", spatial.Vec{m[0], derived.Mass}, spatial.Vec{whole.Mass, trunk.Mass}, 0.003)
		wantNear(t, file+": centre of mass", center, whole.Center, 1e-9)
		wantNear(t, file+": the trunk's", derived.Center, trunk.Center, 2e-4)
		for i := range 3 {
			row := spatial.Vec(m[(3+i)*freedoms+3:]).Add(center.Scale(m[0] * center[i]))
			row[i] -= m[0] * center.Dot(center)
			wantNear(t, file+": inertia", row, whole.Inertia[i], 1e-6)
			wantNear(t, file+": the trunk's", derived.Inertia[i], trunk.Inertia[i], 2e-4)
		}
	}
}

func TestGroundIsWhereMuJoCoHasIt(t *testing.T) {
	p := newPlant(t, sim.NewSetup("quadruped", "sim.terrain.roughness=0.04", "sim.terrain.slope=0.1", "robot.legs.foot_radius=0.001"))
	random, trunk := rand.New(rand.NewPCG(2, 2)), p.physics.Positions[:3]
	toFoot := spatial.Vec(p.physics.Body("FL").Position()).Sub(spatial.Vec(trunk))
	for range 100 {
		point := spatial.Vec{10 * signed(random), 10 * signed(random)}
		for _, clearance := range []float64{0, 0.003} {
			point[2] = p.Ground(point) + clearance
			floats.SubTo(trunk, point[:], toFoot[:])
			if p.physics.Forward(); p.Touching(0) != (clearance == 0) {
				t.Fatalf("a foot %g m over the ground at %v: touching is %v", clearance, point, p.Touching(0))
			}
		}
	}
}

func TestGroundFeelsTheForcesCommanded(t *testing.T) {
	o := start(t, "sim.payload=5", "sim.start.yaw=2")
	o.Wait(2)
	var commanded, felt spatial.Vec
	const ticks = 200
	for range ticks {
		o.Run(0.002)
		for leg, name := range legs.Names {
			force, _ := o.Plant.(*plant).physics.Body(name).Contact()
			commanded, felt = commanded.Add(spatial.Vec(o.Command.Input[3*leg:])), felt.Add(force)
		}
	}
	wantNear(t, "the ground's force", felt.Scale(1.0/ticks), spatial.Vec{2: 29.638 * spatial.Gravity}, 1)
	// The joints' dry friction may hold a few newtons.
	wantNear(t, "the force commanded", commanded.Scale(1.0/ticks), felt.Scale(1.0/ticks), 8)
}
