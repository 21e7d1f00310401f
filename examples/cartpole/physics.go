package main

import "math"

// physics is the cart-pole in plain Go. It stands in for the real robot, and is also an fmppi.Simulator.
type physics struct{ *CartPole }

func (p physics) Step(next, x, u []float64, dt float64) {
	sin, cos := math.Sincos(x[1])
	force := max(-p.MaxForce, min(u[0], p.MaxForce))
	acceleration := (force + p.PoleMass*sin*(p.Length*x[3]*x[3]-9.81*cos)) / (p.CartMass + p.PoleMass*sin*sin)
	velocity, rate := x[2]+dt*acceleration, x[3]+dt*(9.81*sin-acceleration*cos)/p.Length
	next[0], next[1], next[2], next[3] = x[0]+dt*velocity, x[1]+dt*rate, velocity, rate
}
