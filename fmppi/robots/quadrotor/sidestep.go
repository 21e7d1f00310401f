package quadrotor

import "github.com/fmppi/fmppi/fmppi/spatial"

// sidestep frees a robot from a pocket whose way out lies beyond the horizon. It knows nothing of the
// obstacles: when the robot gains no ground, the guide aims aside for a moment, further and to the other
// side at each try, and the solver searches from there.
type sidestep struct {
	watching bool
	goal     spatial.Vec
	// nearest is how near the robot has been to the goal, and since when it has been no nearer.
	nearest, since float64
	tries          int

	// The guide aims at via until that time.
	via   spatial.Vec
	until float64
}

const (
	// minProgress is the least approach that counts as progress, and the robot gives up after maxTries without any.
	minProgress = 0.25
	maxTries    = 6
	// A robot that is within nearEnough of its goal stays: the goal itself is blocked.
	nearEnough = 1.0
	// The first try goes firstStep aside, and each adds as much. All go that far ahead, to get past what ends there.
	firstStep = 1.2
)

// watch follows a robot that is among obstacles, and may wait that long for progress.
func (s *sidestep) watch(here, goal spatial.Vec, now, patience, speed float64) {
	ahead := spatial.Vec{goal[0] - here[0], goal[1] - here[1]}
	distance := ahead.Norm()
	if !s.watching || goal != s.goal {
		*s = sidestep{watching: true, goal: goal, nearest: distance, since: now}
	}
	if distance < s.nearest-minProgress {
		s.nearest, s.since, s.tries = distance, now, 0
	}
	// A slow robot needs longer to show progress.
	if now-s.since < patience+2*minProgress/speed || distance < nearEnough || s.tries == maxTries {
		return
	}
	s.tries++
	length, ahead := firstStep*float64(s.tries), ahead.Scale(1/distance)
	aside := spatial.Vec{-ahead[1], ahead[0]}.Scale(float64(s.tries%2*2 - 1))
	s.via = here.Add(aside.Scale(length)).Add(ahead.Scale(min(firstStep, distance)))
	s.until = now + 0.8 + length/speed
	s.since = s.until + length/speed
}
