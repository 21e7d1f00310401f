package surroundings

import (
	"cmp"
	"slices"
)

// mostSensors is how many frames' clouds are told apart. A further one takes the place of that which has been silent longest.
const mostSensors = 16

// sensor is a source of clouds, known by their frame.
type sensor struct {
	frame  string
	clouds uint32
	// heard is when the last came, and interval the usual time between two.
	heard, interval float64
	// ever holds all that it has returned.
	ever *view
}

type sensors []sensor

func (all *sensors) named(frame string) *sensor {
	if i := slices.IndexFunc(*all, func(s sensor) bool { return s.frame == frame }); i >= 0 {
		return &(*all)[i]
	}
	if len(*all) == mostSensors {
		slices.SortFunc(*all, func(a, b sensor) int { return cmp.Compare(b.heard, a.heard) })
		*all = (*all)[:mostSensors-1]
	}
	*all = append(*all, sensor{frame: frame, ever: new(view)})
	return &(*all)[len(*all)-1]
}

func (s *sensor) hear(now float64) {
	if s.clouds > 0 {
		s.interval += (now - s.heard - s.interval) / float64(min(s.clouds, 5))
	}
	s.heard = now
	s.clouds++
}

// stopped names a sensor whose stream has stopped. A cloud or two are no stream.
func (all *sensors) stopped(now float64) (frame string, stopped bool) {
	const stream, missed, shortestSilence = 3, 4, 1.0
	for _, s := range *all {
		if s.clouds >= stream && now-s.heard > max(shortestSilence, missed*s.interval) {
			return s.frame, true
		}
	}
	return "", false
}
