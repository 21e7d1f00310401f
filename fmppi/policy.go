package fmppi

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Policy is the result of a solve: the law u = u*(t) + F (x ⊖ x_sp(t)), with t from the start of the plan.
//
// The error x ⊖ x_sp has an entry for each of the state's, except that a quaternion gives three: the
// rotation vector of q_sp⁻¹ ⊗ q. Angles are wrapped.
type Policy struct {
	States, Inputs      int
	Quaternions, Angles []int // as in Problem

	// Times increase from 0. Between them u* and x_sp are linear, and outside them constant.
	Times []float64
	// Input is u* and Setpoint is x_sp, each with a row for each time.
	Input, Setpoint []float64
	// Gain is F, with a row of Errors entries for each input.
	Gain []float64
	// Hold is how long u* stays at its first row before it follows the plan, s.
	Hold float64
}

// Errors is the length of the state error.
func (p *Policy) Errors() int { return p.States - len(p.Quaternions) }

// Apply sets u to the law's input for state x at time t. It does not clip, and does not allocate.
func (p *Policy) Apply(u, x []float64, t float64) {
	p.InputAt(u, t)
	before, after, share := p.rows(p.Setpoint, p.States, t)
	column, width := 0, p.Errors()
	feed := func(deviation float64) {
		for i := range p.Inputs {
			u[i] += p.Gain[i*width+column] * deviation
		}
		column++
	}
	for j := 0; j < p.States; j++ {
		if slices.Contains(p.Quaternions, j) {
			setpoint := blendAttitude(spatial.Quat(before[j:]), spatial.Quat(after[j:]), share)
			for _, deviation := range setpoint.Conj().Mul(spatial.Quat(x[j:])).RotationVector() {
				feed(deviation)
			}
			j += 3
			continue
		}
		feed(p.difference(j, x[j], before[j]+share*p.difference(j, after[j], before[j])))
	}
}

// InputAt sets u to u*(t).
func (p *Policy) InputAt(u []float64, t float64) {
	if t < p.Hold {
		t = 0
	}
	before, after, share := p.rows(p.Input, p.Inputs, t)
	for i := range p.Inputs {
		u[i] = before[i] + share*(after[i]-before[i])
	}
}

// SetpointAt sets x to x_sp(t).
func (p *Policy) SetpointAt(x []float64, t float64) {
	before, after, share := p.rows(p.Setpoint, p.States, t)
	for j := range p.States {
		x[j] = before[j] + share*p.difference(j, after[j], before[j])
	}
	for _, j := range p.Quaternions {
		q := blendAttitude(spatial.Quat(before[j:]), spatial.Quat(after[j:]), share)
		copy(x[j:], q[:])
	}
}

func (p *Policy) difference(entry int, a, b float64) float64 {
	if slices.Contains(p.Angles, entry) {
		return spatial.WrapAngle(a - b)
	}
	return a - b
}

// rows returns the rows of a table on either side of t, and how far t is from the first to the second.
func (p *Policy) rows(table []float64, width int, t float64) (before, after []float64, share float64) {
	i, share := locate(p.Times, t)
	return table[i*width:][:width], table[(i+1)*width:][:width], share
}

// locate returns the interval of times that holds t, and the share of it that has passed.
func locate(times []float64, t float64) (int, float64) {
	i := 0
	for i < len(times)-2 && t >= times[i+1] {
		i++
	}
	return i, spatial.Clamp((t-times[i])/(times[i+1]-times[i]), 0, 1)
}

func blendAttitude(a, b spatial.Quat, share float64) spatial.Quat {
	if a.Dot(b) < 0 {
		b = b.Scale(-1)
	}
	for i := range a {
		a[i] += share * (b[i] - a[i])
	}
	return a.Normalize()
}

// CopyFrom makes p equal to other, in p's own memory where that is large enough.
func (p *Policy) CopyFrom(other *Policy) {
	p.States, p.Inputs, p.Hold = other.States, other.Inputs, other.Hold
	p.Quaternions = append(p.Quaternions[:0], other.Quaternions...)
	p.Angles = append(p.Angles[:0], other.Angles...)
	p.Times = append(p.Times[:0], other.Times...)
	p.Input = append(p.Input[:0], other.Input...)
	p.Setpoint = append(p.Setpoint[:0], other.Setpoint...)
	p.Gain = append(p.Gain[:0], other.Gain...)
}

// Check returns why a policy from elsewhere cannot be applied, or nil.
func (p *Policy) Check() error {
	if err := checkSpace(p.States, p.Inputs, p.Quaternions, p.Angles); err != nil {
		return err
	}
	n := len(p.Times)
	if n < 2 || len(p.Input) != n*p.Inputs || len(p.Setpoint) != n*p.States || len(p.Gain) != p.Inputs*p.Errors() {
		return fmt.Errorf("%d times, %d input values, %d setpoint values and %d gains do not fit %d states and %d inputs",
			n, len(p.Input), len(p.Setpoint), len(p.Gain), p.States, p.Inputs)
	}
	if !spatial.Finite(p.Hold) || !spatial.Finite(p.Times...) || !spatial.Finite(p.Input...) ||
		!spatial.Finite(p.Setpoint...) || !spatial.Finite(p.Gain...) {
		return errors.New("a value is not finite")
	}
	for i := range n {
		if (i == 0 && p.Times[0] != 0) || (i > 0 && p.Times[i] <= p.Times[i-1]) {
			return errors.New("the times do not increase from 0")
		}
		for _, j := range p.Quaternions {
			if q := spatial.Quat(p.Setpoint[i*p.States+j:]); q.Dot(q) < 0.5 || q.Dot(q) > 2 {
				return errors.New("a setpoint's quaternion is not of unit length")
			}
		}
	}
	return nil
}

// maxSpace bounds the number of states, inputs and parameters.
const maxSpace = 1024

func checkSpace(states, inputs int, quaternions, angles []int) error {
	if states < 1 || states > maxSpace || inputs < 1 || inputs > maxSpace {
		return fmt.Errorf("there are %d states and %d inputs, and each must be from 1 to %d", states, inputs, maxSpace)
	}
	next := 0
	for _, j := range quaternions {
		if j < next || j > states-4 {
			return fmt.Errorf("quaternions at %v do not lie in order and apart within %d states", quaternions, states)
		}
		next = j + 4
	}
	for _, j := range angles {
		if j < 0 || j >= states {
			return fmt.Errorf("angle %d is not one of %d states", j, states)
		}
	}
	return nil
}
