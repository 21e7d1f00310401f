package estimator

import "github.com/fmppi/fmppi/fmppi/spatial"

// noiseMeter finds the white noise on a smooth signal, from how far each value lies off the parabola through
// the three before it. It knows nothing of the filter, so that the two cannot mislead each other.
type noiseMeter struct {
	// variance is that along one axis. It is a first guess until count is positive.
	variance float64
	count    int

	times  [3]float64
	values [3]spatial.Vec
	known  int
}

// add takes a value. A spike raises the variance only a little.
func (m *noiseMeter) add(time float64, value spatial.Vec) {
	const memory, spike, shortestStep = 50, 6, 1e-5
	if m.known > 0 && time < m.times[2]+shortestStep {
		return
	}
	if m.known == len(m.times) {
		miss, gain := value.Sub(m.values[2]), 1.0
		for i, t := range m.times {
			a, b := m.times[(i+1)%3], m.times[(i+2)%3]
			weight := (time - a) * (time - b) / ((t - a) * (t - b))
			miss, gain = miss.Sub(m.values[i].Sub(m.values[2]).Scale(weight)), gain+weight*weight
		}
		sample := miss.Dot(miss) / (3 * gain)
		if m.count > 3 {
			sample = min(sample, spike*m.variance+quietest)
		}
		m.count = min(m.count+1, memory)
		m.variance += (sample - m.variance) / float64(m.count)
	}
	m.times, m.values = [3]float64{m.times[1], m.times[2], time}, [3]spatial.Vec{m.values[1], m.values[2], value}
	m.known = min(m.known+1, len(m.times))
}

// interrupt keeps a step in the signal from being taken for noise.
func (m *noiseMeter) interrupt() { m.known = 0 }

// quietest is a variance below that of any sensor, from which a meter can still rise.
const quietest = 1e-8

// What is assumed of the sensors, as standard deviations.
const (
	// The least noise of a pose, in m and rad, and a guess at it.
	leastPositionNoise, leastAttitudeNoise = 2e-4, 3e-4
	guessedPoseNoise                       = 0.005

	// The least noise of an IMU, in m/s²/√Hz and rad/s/√Hz.
	leastForceNoise, leastRateNoise = 0.005, 5e-4
	// The size of its biases, in m/s² and rad/s, and how far they wander in a second.
	usualForceBias, usualRateBias = 0.2, 0.02
	forceBiasWalk, rateBiasWalk   = 0.01, 5e-4

	// Without an IMU: how far the specific force and the angular velocity themselves wander in a second.
	forceWalk, rateWalk = 5.0, 3.5
)
