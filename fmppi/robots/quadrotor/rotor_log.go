package quadrotor

import (
	"math"
	"sort"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// effort is what the parameters expect of the rotors: the thrust and the torques as accelerations, and their mean speed in
// hover speeds. Then come the derivatives of those accelerations by the figure lagRatio, and of the thrust by thrustPower.
type effort [10]float64

const rotorPace, byLag, byPower = 4, 5, 9

// rotorLog follows the rotors' speeds, or whatever else the inputs are, from the commands, and remembers their efforts.
// Its times leave the commands' delay out, so the robot feels each effort that much later.
type rotorLog struct {
	speeds, speedsByLag [maxRotors]float64
	// means are those over the last tick. They are kept here, since what is handed to a drive would move to the heap.
	means, meansByLag [maxRotors]float64
	ring              [logLength]logEntry
	count             int
}

// logLength covers the age of a measurement and the delay: 0.5 s at 500 Hz.
const logLength = 256

// logEntry has the effort at a time, and its integral until then.
type logEntry struct {
	time          float64
	effort, total effort
}

func (l *rotorLog) entry(back int) *logEntry { return &l.ring[(l.count-1-back)%logLength] }

func (l *rotorLog) newest() *logEntry { return l.entry(0) }

// add moves the speeds toward the commands that have been in force for a time.
func (l *rotorLog) add(r *robot, commands []float64, f *figures, dt float64) {
	if l.count == 0 {
		l.ring[0], l.count = logEntry{effort: r.drive.effortOf(f, &l.speeds, &l.speedsByLag)}, 1
	}
	if dt <= 0 {
		return
	}
	constants := min(dt/r.lag(f), 1e6)
	left := math.Exp(-constants)
	meanLeft := (1 - left) / constants
	for i, command := range commands {
		gap, gapByLag := l.speeds[i]-command, l.speedsByLag[i]
		l.means[i], l.meansByLag[i] = command+gap*meanLeft, gapByLag*meanLeft+gap*(meanLeft-left)
		l.speeds[i], l.speedsByLag[i] = command+gap*left, (gapByLag+gap*constants)*left
	}
	next := *l.newest()
	next.time, next.effort = next.time+dt, r.drive.effortOf(f, &l.speeds, &l.speedsByLag)
	for i, mean := range r.drive.effortOf(f, &l.means, &l.meansByLag) {
		next.total[i] += mean * dt
	}
	l.count++
	*l.newest() = next
}

// changeLag makes the speeds what they would be had the figure lagRatio always been so much more.
func (l *rotorLog) changeLag(r *robot, change float64) {
	for i, slope := range l.speedsByLag {
		if l.speeds[i] += change * slope; i < r.thrusting {
			l.speeds[i] = max(l.speeds[i], 0)
		}
	}
}

// at interpolates. Beyond either end the effort stays as it is there.
func (l *rotorLog) at(time float64) logEntry {
	kept := min(l.count, logLength)
	back := sort.Search(kept, func(back int) bool { return l.entry(back).time <= time })
	earlier, later := l.entry(min(back, kept-1)), l.entry(max(back-1, 0))
	found := logEntry{time: time, effort: earlier.effort}
	if earlier == later {
		for i, total := range earlier.total {
			found.total[i] = total + (time-earlier.time)*earlier.effort[i]
		}
		return found
	}
	share := spatial.Clamp((time-earlier.time)/(later.time-earlier.time), 0, 1)
	for i := range found.total {
		found.effort[i] += share * (later.effort[i] - earlier.effort[i])
		found.total[i] = earlier.total[i] + share*(later.total[i]-earlier.total[i])
	}
	return found
}

// longestStep keeps estimate.advance accurate, s.
const longestStep = 0.0125

// walk divides a span into short steps, and gives the mean effort in each, and how fast that changes.
// They go by value, because a pointer that is handed to step would move them to the heap.
func (l *rotorLog) walk(from, span float64, step func(mean, slope effort, dt float64)) {
	if span < 1e-7 {
		return
	}
	steps := math.Ceil(span / longestStep)
	dt, before := span/steps, l.at(from)
	for range int(steps) {
		after := l.at(before.time + dt)
		var mean, slope effort
		for i := range mean {
			mean[i], slope[i] = (after.total[i]-before.total[i])/dt, (after.effort[i]-before.effort[i])/dt
		}
		step(mean, slope, dt)
		before = after
	}
}
