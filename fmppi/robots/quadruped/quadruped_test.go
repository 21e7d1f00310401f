package quadruped

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func aliengo(t testing.TB) *robot {
	r, err := defaults().checked()
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func randomVec(random *rand.Rand, size float64) spatial.Vec {
	return spatial.Vec{2*random.Float64() - 1, 2*random.Float64() - 1, 2*random.Float64() - 1}.Scale(size)
}

func floats(scalars []expr.Scalar) (values []float64) {
	for _, scalar := range scalars {
		values = append(values, scalar.Float())
	}
	return values
}

// The paper's ω̇ adds world-frame torques to a body-frame rate. This holds at every heading only with Rᵀ.
func TestDynamicsChangeMomentumByTheWrench(t *testing.T) {
	const dt = 1e-7
	r, random := aliengo(t), rand.New(rand.NewPCG(1, 1))
	momenta := func(x []float64) (linear, angular spatial.Vec) {
		q := spatial.FromEuler(x[attitude], x[attitude+1], x[yaw])
		return spatial.Vec(x[velocity:]).Scale(r.Mass), q.Rotate(r.inertia.MulVec(spatial.Vec(x[angularVelocity:])))
	}
	for range 50 {
		x, u, row := make([]float64, states), make([]float64, inputs), make([]float64, params)
		for i := 0; i < states; i += 3 {
			put(x[i:], randomVec(random, 1))
		}
		x[yaw] *= math.Pi
		force := spatial.Vec(x[outsideForce:]).Sub(spatial.Vec{2: r.weight()})
		moment := spatial.FromEuler(x[attitude], x[attitude+1], x[yaw]).Rotate(spatial.Vec(x[outsideTorque:]))
		for leg := range legCount {
			f, foot := randomVec(random, 50), randomVec(random, 1)
			put(u[3*leg:], f)
			put(row[footParams+3*leg:], foot)
			force, moment = force.Add(f), moment.Add(foot.Sub(spatial.Vec(x)).Cross(f))
		}
		next := floats(r.dynamics(fmppi.Stage{State: expr.Consts(x...), Input: expr.Consts(u...), Params: expr.Consts(row...), Dt: expr.Const(dt)}))
		linear, angular := momenta(x)
		nextLinear, nextAngular := momenta(next)
		gotForce, gotMoment := nextLinear.Sub(linear).Scale(1/dt), nextAngular.Sub(angular).Scale(1/dt)
		if gotForce.Sub(force).Norm() > 1e-3 || gotMoment.Sub(moment).Norm() > 1e-2 {
			t.Fatalf("momenta change by %v and %v, want %v and %v", gotForce, gotMoment, force, moment)
		}
	}
}

func TestClipIsTheDriversCone(t *testing.T) {
	r, random := aliengo(t), rand.New(rand.NewPCG(2, 2))
	row := make([]float64, params)
	copy(row[contactParams:], []float64{1, 0, 1, 1})
	for range 200 {
		cone := r.coneOn(&ground{slope: level(randomVec(random, 0.5))}, random.Float64()/2)
		cone.fill(row)
		u := make([]float64, inputs)
		for leg := range legCount {
			put(u[3*leg:], randomVec(random, 200).Add(spatial.Vec{2: 150}))
		}
		clipped := floats(r.clip(fmppi.Stage{Input: expr.Consts(u...), Params: expr.Consts(row...)}))
		for leg := range legCount {
			got, want := spatial.Vec(clipped[3*leg:]), cone.clip(spatial.Vec(u[3*leg:]), r.maxForce()).Scale(row[contactParams+leg])
			if got.Sub(want).Norm() > 1e-5 || got.Cross(cone.normal).Norm() > cone.friction*got.Dot(cone.normal)+1e-9 {
				t.Fatalf("leg %d: %v is clipped to %v, want %v", leg, u[3*leg:][:3], got, want)
			}
		}
	}
}
