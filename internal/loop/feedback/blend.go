package feedback

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"gonum.org/v1/gonum/floats"
)

// blend makes a transfer bumpless: it takes the step from the last command to the new law, and fades it out.
type blend struct {
	input, efforts []float64
	// share is how much of the step is still added, and shareAtChange what it was when the step was measured.
	share, shareAtChange float64
	// beginning says that the next command measures the step, and held that it does not fade yet.
	beginning, held bool
	// newLaw says that the next command is the first of its policy.
	newLaw bool
}

func newBlend(command *robots.Command) blend {
	return blend{input: make([]float64, len(command.Input)), efforts: make([]float64, len(command.Efforts))}
}

func (b *blend) begin() { b.beginning, b.share, b.shareAtChange = true, 1, 1 }

// beginOrJoin is begin for a change of settings. A change that follows another closely, as from a slider, joins
// the blend under way and ends with it. Beginning again at each would keep the plan's corrections from the robot.
func (b *blend) beginOrJoin() {
	const closely, leastLeft = 0.5, 0.05 // shares of a blend
	if b.shareAtChange-b.share > closely || b.share < leastLeft {
		b.begin()
	}
	b.beginning, b.shareAtChange = true, b.share
}

// reconsider takes the step afresh from a new law, if that makes it smaller. The old step belongs to the old
// law: if that was far off, adding it to the new one would be as large a kick.
func (b *blend) reconsider(values, last []float64) {
	if b.newLaw && b.share > 0 && floats.Distance(last, values, 2) < b.share*floats.Norm(b.input, 2) {
		floats.Scale(1/b.share, floats.SubTo(b.input, last, values))
	}
	b.newLaw = false
}

func (b *blend) end() { b.beginning, b.held, b.share = false, false, 0 }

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
	switch {
	case duration == 0:
		b.end()
	case !b.beginning && !b.held:
		b.share = max(b.share-dt/duration, 0)
	}
}
