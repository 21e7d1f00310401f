package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// rateLoopState is the body's spin as it has reached the rotors, through a flight controller and their lag, with its
// derivative by the figure lagRatio. The torque goes as the commanded rates, which lag alike, less this spin.
type rateLoopState struct{ spin, byLag spatial.Vec }

// shortestLag keeps the rate loop of the second order, s.
const shortestLag = 1e-3

// rateGains are the angular accelerations that a flight controller gives for each rad/s of error, or zero without one.
func (a *airframe) rateGains(f *figures) spatial.Vec { return times(a.rateLoop, f.gains()) }

// rampShares takes a step in time constants. It returns the share of a gap that is left at its end and on average,
// and the share of a steady change over it that has been followed at its end and on average.
func rampShares(constants float64) (left, meanLeft, followed, meanFollowed float64) {
	constants = max(constants, 1e-4)
	left, meanLeft = math.Exp(-constants), -math.Expm1(-constants)/constants
	return left, meanLeft, 1 - meanLeft, 0.5 - (1-meanLeft)/constants
}

// advance takes the spin at the start of a step, and the angular acceleration but for the loop's answer to that spin.
// It returns the state's mean over the step.
func (l *rateLoopState) advance(r *robot, f *figures, spin, acceleration spatial.Vec, dt float64) (mean rateLoopState) {
	left, meanLeft, followed, meanFollowed := rampShares(dt / max(r.lag(f), shortestLag))
	for i, gain := range r.rateGains(f) {
		gap := l.spin[i] - spin[i]
		change := dt * (acceleration[i] - gain*(spin[i]+gap*meanLeft)) / (1 + dt*gain*meanFollowed)
		mean.spin[i], l.spin[i] = spin[i]+gap*meanLeft+change*meanFollowed, spin[i]+gap*left+change*followed
		meanGap := mean.spin[i] - spin[i] - change/2
		mean.byLag[i], l.byLag[i] = meanGap+(l.byLag[i]-meanGap)*meanLeft, meanGap+(l.byLag[i]-meanGap)*left
	}
	return mean
}

// correct takes a change in the estimate of the spin, which has built up over a time.
func (l *rateLoopState) correct(r *robot, f *figures, change spatial.Vec, span float64) {
	if r.takesRates() {
		_, _, followed, _ := rampShares(span / max(r.lag(f), shortestLag))
		l.spin = l.spin.Add(change.Scale(followed))
	}
}
