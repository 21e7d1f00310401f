package pendulum

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/fmppi/fmppi/fmppi/lqr"
)

// gain is ∂u/∂angle and ∂u/∂rate.
type gain [2]float64

// distance is the larger relative error of the two entries.
func (g gain) distance(exact gain) float64 {
	return max(math.Abs(g[0]/exact[0]-1), math.Abs(g[1]/exact[1]-1))
}

// oracle states the control problem a second time, in float64 and without the solver or its model.
type oracle struct {
	Body     body
	Position float64 `param:"cost.position"`
	Velocity float64 `param:"cost.velocity"`
	Input    float64 `param:"cost.input"`
	Dt       float64 `param:"solver.dt"`
	Horizon  int     `param:"solver.horizon"`
}

// riccati returns LQR's cost to go and gain, about upright.
func (o *oracle) riccati() (*mat.Dense, gain, error) {
	byAngle, byRate, byTorque := o.Dt*o.Body.acceleration(1, 0, 0), 1+o.Dt*o.Body.acceleration(0, 1, 0), o.Dt*o.Body.acceleration(0, 0, 1)
	toGo, f, err := lqr.Solve(
		mat.NewDense(2, 2, []float64{1 + o.Dt*byAngle, o.Dt * byRate, byAngle, byRate}),
		mat.NewDense(2, 1, []float64{o.Dt * byTorque, byTorque}),
		mat.NewDiagDense(2, []float64{o.Position, o.Velocity}), mat.NewDiagDense(1, []float64{o.Input}))
	if err != nil {
		return nil, gain{}, err
	}
	return toGo, gain(f.RawRowView(0)), nil
}

// cost returns J as a function of the torques, followed by x₀. Gravity's torque goes with lean(angle).
func (o *oracle) cost(toGo mat.Matrix, lean func(float64) float64) func([]float64) float64 {
	return func(z []float64) float64 {
		total, angle, rate := 0.0, z[o.Horizon], z[o.Horizon+1]
		for _, torque := range z[:o.Horizon] {
			total += o.Position*angle*angle + o.Velocity*rate*rate + o.Input*torque*torque
			rate += o.Dt * o.Body.acceleration(lean(angle), rate, torque)
			angle += o.Dt * rate
		}
		end := mat.NewVecDense(2, []float64{angle, rate})
		return o.Dt * (total + mat.Inner(end, toGo, end))
	}
}

// optimum is the least cost from one state, with no limit on the torque.
type optimum struct {
	torques []float64
	// hessian is that of J by the torques and x₀.
	hessian *mat.SymDense
}

var errNoOptimum = errors.New("found no optimum to compare with by Newton's method: try a shorter horizon")

// minimise starts from the torques that LQR would apply, and takes Newton steps on finite differences.
func (o *oracle) minimise(start [2]float64, lean func(float64) float64) (*optimum, error) {
	toGo, f, err := o.riccati()
	if err != nil {
		return nil, err
	}
	n, cost := o.Horizon, o.cost(toGo, lean)
	z := append(make([]float64, n), start[:]...)
	for i, angle, rate := 0, start[0], start[1]; i < n; i++ {
		z[i] = f[0]*angle + f[1]*rate
		rate += o.Dt * o.Body.acceleration(lean(angle), rate, z[i])
		angle += o.Dt * rate
	}
	best, torques := &optimum{torques: z[:n], hessian: mat.NewSymDense(n+2, nil)}, mat.NewVecDense(n, z[:n])
	for range 50 {
		fd.Hessian(best.hessian, cost, z, &fd.Settings{Formula: fd.Central, Step: 1e-4})
		slope := fd.Gradient(nil, cost, z, &fd.Settings{Formula: fd.Central})
		var step mat.VecDense
		if err := step.SolveVec(best.hessian.SliceSym(0, n), mat.NewVecDense(n, slope[:n])); err != nil {
			break
		}
		torques.SubVec(torques, &step)
		if step.Norm(2) <= 1e-7*torques.Norm(2) {
			return best, nil
		}
	}
	return nil, errNoOptimum
}

// gain returns the first row of −(H_uu + stiffness I)⁻¹ H_ux. With no stiffness that is the optimum's derivative
// by x₀. With λ/σ² it is where direct sampling's gain tends, exactly so for a quadratic cost.
func (m *optimum) gain(stiffness float64) (gain, error) {
	n, whole := len(m.torques), mat.DenseCopyOf(m.hessian)
	for i := range n {
		whole.Set(i, i, whole.At(i, i)+stiffness)
	}
	var moves mat.Dense
	if err := moves.Solve(whole.Slice(0, n, 0, n), whole.Slice(0, n, n, n+2)); err != nil {
		return gain{}, errNoOptimum
	}
	return gain{-moves.At(0, 0), -moves.At(0, 1)}, nil
}
