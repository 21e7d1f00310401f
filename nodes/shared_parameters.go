//go:build ros

package nodes

import (
	"slices"

	"github.com/fmppi/fmppi/internal/msg"
)

// sharedParameterCache holds the shared parameters of the last few planners heard from, so that a second planner
// cannot retune a robot that the first is flying.
type sharedParameterCache struct {
	latest []msg.SharedParameters // the newest last
	chosen string
}

const maxPlanners = 8

func (c *sharedParameterCache) index(planner uint64) int {
	return slices.IndexFunc(c.latest, func(message msg.SharedParameters) bool { return message.Planner == planner })
}

func (c *sharedParameterCache) add(message msg.SharedParameters) {
	if i := c.index(message.Planner); i >= 0 {
		c.latest = slices.Delete(c.latest, i, i+1)
	} else if len(c.latest) == maxPlanners {
		c.latest = slices.Delete(c.latest, 0, 1)
	}
	c.latest = append(c.latest, message)
}

// choose returns the values of the planner being followed, or with none, the newest,
// and reports whether they differ from the last choice.
func (c *sharedParameterCache) choose(following uint64) (values string, changed bool) {
	i := len(c.latest) - 1
	if following != 0 {
		i = c.index(following)
	}
	if i < 0 || c.latest[i].Values == c.chosen {
		return "", false
	}
	c.chosen = c.latest[i].Values
	return c.chosen, true
}
