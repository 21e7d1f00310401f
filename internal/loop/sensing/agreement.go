package sensing

import "github.com/fmppi/fmppi/fmppi/spatial"

// agreement compares a measured rate with the change in the poses, over short spans.
type agreement struct {
	// Over the span so far, the poses have changed by moved, and the rate adds up to claimed.
	moved, claimed spatial.Vec
	// streak counts the spans in a row that speak against the present verdict, and miss is the last one's error.
	streak    int
	miss      spatial.Vec
	disagrees bool
}

// Smaller errors than these do no harm, in m/s and rad/s.
const leastSpeed, leastSpin = 0.15, 0.25

func (a *agreement) add(moved, claimed spatial.Vec) {
	a.moved, a.claimed = a.moved.Add(moved), a.claimed.Add(claimed)
}

// judge ends a span, and reports whether the rate has just been found to disagree: by over the least error, and by over a share
// of the way. A step in the poses spoils only one span, and lag only the first of a manoeuvre, so it takes several that are wrong alike.
func (a *agreement) judge(least, wrongShare float64) (found bool) {
	const toCondemn, toAcquit = 3, 50
	miss, way := a.claimed.Sub(a.moved), max(a.moved.Norm(), a.claimed.Norm())
	wrong := miss.Norm() > least && miss.Norm() > wrongShare*way
	// A rate in the wrong unit is wild, even at rest.
	alike := a.streak == 0 || miss.Dot(a.miss) > 0 || a.moved.Norm() < least
	switch {
	case wrong && !a.disagrees && alike, a.disagrees && way > least && miss.Norm() < wrongShare/2*way:
		a.streak++
	case wrong || !a.disagrees:
		a.streak = 0
	}
	found = !a.disagrees && a.streak >= toCondemn
	if found || a.streak >= toAcquit {
		a.disagrees, a.streak = found, 0
	}
	a.moved, a.claimed, a.miss = spatial.Vec{}, spatial.Vec{}, miss
	return found
}
