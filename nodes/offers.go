//go:build ros

package nodes

import (
	"slices"

	"github.com/fmppi/fmppi/internal/ros/msg"
)

// offers holds the shared parameters of the last few planners heard from, so that a second planner
// cannot retune a robot that the first is flying.
type offers struct {
	latest []msg.SharedParameters // the newest last
	chosen string
}

const maxOffers = 8

func (o *offers) index(planner uint64) int {
	return slices.IndexFunc(o.latest, func(offer msg.SharedParameters) bool { return offer.Planner == planner })
}

func (o *offers) add(offer msg.SharedParameters) {
	if i := o.index(offer.Planner); i >= 0 {
		o.latest = slices.Delete(o.latest, i, i+1)
	} else if len(o.latest) == maxOffers {
		o.latest = slices.Delete(o.latest, 0, 1)
	}
	o.latest = append(o.latest, offer)
}

// choose returns the values of the planner being followed, or with none, the newest,
// and reports whether they differ from the last choice.
func (o *offers) choose(following uint64) (values string, changed bool) {
	i := len(o.latest) - 1
	if following != 0 {
		i = o.index(following)
	}
	if i < 0 || o.latest[i].Values == o.chosen {
		return "", false
	}
	o.chosen = o.latest[i].Values
	return o.chosen, true
}
