package doctor

import (
	"math"
	"slices"
	"sort"
)

// Stream is what has come on a topic.
type Stream struct {
	// Since is when the observer subscribed.
	Since float64
	// Unread says that the observer cannot read the topic's type, and Stamped that the type has a stamp.
	Unread, Stamped bool
	Samples         []Sample
	// Frame and ChildFrame are those of the last message.
	Frame, ChildFrame string
	// Joints are the different lists of names that its messages have had.
	Joints [][]string
}

// Sample is a message's time of arrival, and its stamp. On /clock, the stamp is the time that it tells.
type Sample struct{ At, Stamp float64 }

// AddJoints notes the names in a message.
func (s *Stream) AddJoints(names []string) {
	const most = 16
	if len(s.Joints) < most && !slices.ContainsFunc(s.Joints, func(known []string) bool { return slices.Equal(known, names) }) {
		s.Joints = append(s.Joints, slices.Clone(names))
	}
}

// clock turns the observer's time into another.
type clock func(at float64) float64

// told is the clock of a stream from /clock, which must not be empty.
func (s *Stream) told(at float64) float64 {
	next := sort.Search(len(s.Samples), func(i int) bool { return s.Samples[i].At > at })
	return s.Samples[max(next-1, 0)].Stamp
}

// advances reports whether the messages have stamps that change.
func (s *Stream) advances() bool {
	return s.Stamped && slices.ContainsFunc(s.Samples, func(sample Sample) bool { return sample.Stamp != s.Samples[0].Stamp })
}

// intervals returns the times between the messages: by their stamps if they have any, which no queue disturbs.
func (s *Stream) intervals(c clock) (intervals []float64) {
	stamped := s.advances()
	for i := 1; i < len(s.Samples); i++ {
		a, b := s.Samples[i-1], s.Samples[i]
		if !stamped {
			intervals = append(intervals, c(b.At)-c(a.At))
		} else if b.Stamp > a.Stamp {
			intervals = append(intervals, b.Stamp-a.Stamp)
		}
	}
	return intervals
}

// period is the usual time between two messages. With fewer than two, it is the time for which they were awaited.
func (s *Stream) period(c clock, now float64) float64 {
	if intervals := s.intervals(c); len(intervals) > 0 {
		return quantile(intervals, 0.5)
	}
	return c(now) - c(s.Since)
}

// longestGap counts the silence after the last message too.
func (s *Stream) longestGap(c clock, now float64) float64 {
	return slices.Max(append(s.intervals(c), c(now)-c(s.Samples[len(s.Samples)-1].At)))
}

// ages returns bounds on how old most stamps are on arrival. A busy observer widens them, and does not shift them.
func (s *Stream) ages(c clock) (least, most float64) {
	ages := make([]float64, len(s.Samples))
	for i, sample := range s.Samples {
		ages[i] = c(sample.At) - sample.Stamp
	}
	return quantile(ages, 0.1), quantile(ages, 0.9)
}

// quantile sorts the values. It is 0 if there are none.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(math.Round(share*float64(len(values)-1)))]
}
