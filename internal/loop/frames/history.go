package frames

import "math"

// A history keeps so many poses, at least so many seconds apart.
const historyLength, historyStep = 64, 0.015

// history holds the last poses of a frame that moves, the oldest first.
type history []stamped

type stamped struct {
	Transform
	stamp float64
}

// add starts afresh at a stamp that is out of order, as after a restart of the clock.
func (h history) add(pose stamped) history {
	switch n := len(h); {
	case n > 0 && !(pose.stamp > h[n-1].stamp):
		h = h[:0]
	case n > 1 && h[n-1].stamp-h[n-2].stamp < historyStep:
		h = h[:n-1]
	case n == historyLength:
		h = h[:copy(h, h[1:])]
	}
	return append(h, pose)
}

// newest is a time after any stamp.
var newest = math.Inf(1)

// at returns the pose at a time, or the nearest that there is.
func (h history) at(stamp float64) Transform {
	i := len(h) - 1
	for i > 0 && h[i].stamp > stamp {
		i--
	}
	if i == len(h)-1 || stamp <= h[i].stamp {
		return h[i].Transform
	}
	return h[i].Toward(h[i+1].Transform, (stamp-h[i].stamp)/(h[i+1].stamp-h[i].stamp))
}
