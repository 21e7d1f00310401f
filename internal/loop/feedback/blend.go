package feedback

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"gonum.org/v1/gonum/floats"
)

// blend makes a transfer bumpless: it takes the step from the last command to the new law, and fades it out.
type blend struct {
	input, efforts []float64
	// share is how much of the step is still added.
	share float64
	// beginning says that the next command measures the step, and held that it does not fade yet.
	beginning, held bool
	// newLaw says that the next command is the first of its policy.
	newLaw bool
	// changes counts those of settings in quick succession, and sinceChange is the time since the last, in blends.
	changes     int
	sinceChange float64
	// stepping is the time left for which a robot counts as walking, since a foot last lifted or landed, s.
	stepping float64
}

func newBlend(command *robots.Command) blend {
	return blend{input: make([]float64, len(command.Input)), efforts: make([]float64, len(command.Efforts))}
}

func (b *blend) begin() { b.beginning, b.share = true, 1 }

// beginOrJoin is begin for a change of settings. In a stream of changes, as from a slider, each joins the blend
// under way and ends with it. Beginning again every time would keep the plan's corrections from the robot.
func (b *blend) beginOrJoin() {
	const (
		longestGap, leastLeft = 0.5, 0.05 // in blends
		// One parameter makes two changes here: the planner's settings, and its first policy under them.
		lone = 2
	)
	// The law of a robot that walks leaps at each step. Such a leap, taken for the change's and held, would trip it.
	if b.stepping > 0 {
		return
	}
	if b.sinceChange > longestGap {
		b.changes = 0
	}
	b.changes, b.sinceChange, b.beginning = b.changes+1, 0, true
	if b.changes <= lone || b.share < leastLeft {
		b.begin()
	}
}

// reconsider takes the step afresh from a new law, if that makes it smaller. The old step belongs to the old
// law: if that was far off, adding it to the new one would be as large a kick.
func (b *blend) reconsider(values, last []float64) {
	if b.newLaw && b.share > 0 && floats.Distance(last, values, 2) < b.share*floats.Norm(b.input, 2) {
		floats.Scale(1/b.share, floats.SubTo(b.input, last, values))
	}
	b.newLaw = false
}

// noteStep takes a tick at which a foot lifts or lands. Torques are meant to step then, and an offset from before would throw the leg.
func (b *blend) noteStep() {
	const longestStep = 0.5 // s
	b.stepping = longestStep
	clear(b.efforts)
}

func (b *blend) end() { b.beginning, b.held, b.share, b.changes = false, false, 0, 0 }

func (b *blend) add(values, last, step []float64) {
	if b.share == 0 {
		return
	}
	for i := range values {
		if b.beginning {
			step[i] = (last[i] - values[i]) / b.share
		}
		values[i] += b.share * step[i]
	}
}

// fade moves on by dt seconds of a blend that lasts duration.
func (b *blend) fade(dt, duration float64) {
	b.stepping = max(b.stepping-dt, 0)
	switch {
	case duration == 0:
		b.end()
	case !b.beginning && !b.held:
		b.share, b.sinceChange = max(b.share-dt/duration, 0), b.sinceChange+dt/duration
	}
}
