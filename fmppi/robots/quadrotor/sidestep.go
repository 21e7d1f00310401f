package quadrotor

import "github.com/fmppi/fmppi/fmppi/spatial"

// sidestep frees a robot from a pocket whose way out lies beyond the horizon. It knows nothing of the
// obstacles: when the robot gains no ground, the guide backs out the way it came and aims aside for a moment,
// further and to the other side at each try, and the solver searches from there.
type sidestep struct {
	watching bool
	goal     spatial.Vec
	// nearest is how near the robot has been to the goal, and since when it has been no nearer.
	nearest, since float64
	tries          int
	// trail has the last places at which it gained ground, the newest first.
	trail [16]spatial.Vec

	back, aside waypoint
}

// waypoint is where the guide aims until a time.
type waypoint struct {
	place spatial.Vec
	until float64
}

const (
	// minProgress is the least approach that counts as progress, and the robot gives up after maxTries without any.
	minProgress = 0.25
	maxTries    = 6
	// A robot that is within nearEnough of its goal on the ground plan stays: the goal itself is blocked.
	nearEnough = 1.0
	// The first try goes firstStep aside, and each adds as much. All go that far ahead, to get past what ends there.
	firstStep = 1.2
)

// aim returns where the guide should go at a time, in place of the goal.
func (s *sidestep) aim(goal spatial.Vec, time float64) spatial.Vec {
	switch {
	case time < s.back.until:
		return s.back.place
	case time < s.aside.until:
		return spatial.Vec{s.aside.place[0], s.aside.place[1], goal[2]}
	}
	return goal
}

// watch follows a robot that may wait that long for progress.
func (s *sidestep) watch(here, goal spatial.Vec, now, patience, speed float64) {
	ahead := spatial.Vec{goal[0] - here[0], goal[1] - here[1]}
	distance, across := goal.Sub(here).Norm(), ahead.Norm()
	if !s.watching || goal != s.goal {
		*s = sidestep{watching: true, goal: goal, nearest: distance, since: now}
		for i := range s.trail {
			s.trail[i] = here
		}
	}
	if distance < s.nearest-minProgress {
		copy(s.trail[1:], s.trail[:])
		s.trail[0], s.nearest, s.since, s.tries = here, distance, now, 0
		s.back.until, s.aside.until = 0, 0
	}
	// A slow robot needs longer to show progress.
	if now-s.since < patience+2*minProgress/speed || across < nearEnough || s.tries == maxTries {
		return
	}
	s.tries++
	travelTime := func(from, to spatial.Vec) float64 { return 0.8 + to.Sub(from).Norm()/speed }
	length, ahead := firstStep*float64(s.tries), ahead.Scale(1/across)
	s.back = waypoint{here, now}
	if s.tries > 1 {
		place := s.trail[min(int(length/minProgress), len(s.trail)-1)]
		s.back = waypoint{place, now + travelTime(here, place)}
	}
	aside := spatial.Vec{-ahead[1], ahead[0]}.Scale(float64(s.tries%2*2 - 1))
	place := here.Add(aside.Scale(length)).Add(ahead.Scale(min(firstStep, across)))
	s.aside = waypoint{place, s.back.until + travelTime(s.back.place, place)}
	s.since = s.aside.until + length/speed
}
