package joints

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	// memory is how long a joint must move for a fit to forget most of what came before, s.
	memory = 8.0
	// trust is how much motion the assumed figures are worth, s.
	trust = 0.01
	// slowest is the least rate that says more about a joint than about the noise, rad/s.
	slowest = 1.0
	// settling is the time constant with which the figures follow the fit, s.
	settling = 0.05
)

// typical holds the sizes of the three terms in a swing.
var typical = spatial.Vec{100, 5, 1}

// fit is the least-squares problem of one kind of joint, once for each delay that a History holds.
type fit struct {
	normal  spatial.Mat
	moments [slotCount]spatial.Vec
	squares [slotCount]float64
}

// Learn takes the last Observe of a leg as that of one which touches nothing. Torques within tolerance of the model
// count in full, and others less.
func (m *Model) Learn(leg int, outside spatial.Vec, tolerance float64) {
	weight := m.dt * min(1, tolerance*tolerance/outside.Dot(outside))
	for j := range m.fits {
		f, terms := &m.fits[j], m.terms[leg][j]
		if math.Abs(terms[1]) < slowest || !(weight > 0) {
			continue
		}
		kept := 1 - m.dt/memory
		for i, term := range terms {
			f.normal[i] = terms.Scale(weight * term).Add(spatial.Vec(f.normal[i]).Scale(kept))
		}
		// The fit is of what the assumed figures leave, so that they hold where the motion says nothing.
		explained := m.rigid[leg][j] + terms.Dot(m.assumed.of(j))
		for back := range f.moments {
			left := m.sent.slot(back, leg)[j] - explained
			f.moments[back] = terms.Scale(weight * left).Add(f.moments[back].Scale(kept))
			f.squares[back] = weight*left*left + kept*f.squares[back]
		}
	}
}

// Refit moves the figures toward those that best explain what has been learned.
func (m *Model) Refit() {
	var inverses [3]spatial.Mat
	var misfits [slotCount]float64
	seen := 0.0
	for j := range m.fits {
		f := &m.fits[j]
		normal, seconds := f.normal, f.normal[2][2]
		for i, size := range typical {
			normal[i][i] += trust * size * size
		}
		inverses[j], seen = normal.Inverse(), seen+seconds
		for back, moment := range f.moments {
			misfits[back] += f.squares[back] - moment.Dot(inverses[j].MulVec(moment))
		}
	}
	if seen < 5*trust || !spatial.Finite(misfits[:]...) {
		return
	}
	best := 0
	for back, misfit := range misfits {
		if misfit < misfits[best] {
			best = back
		}
	}
	share := m.dt / (m.dt + settling)
	m.Delay += share * (float64(best)*slotTime - m.Delay)
	for j := range m.fits {
		found := m.assumed.of(j).Add(inverses[j].MulVec(m.fits[j].moments[best]))
		for i, figure := range [3]*float64{&m.Armature[j], &m.Damping[j], &m.Friction[j]} {
			*figure += share * (max(found[i], 0) - *figure)
		}
	}
}
