package estimator

import "github.com/fmppi/fmppi/fmppi/spatial"

// Where the parts of the error start. That of the attitude is a rotation vector in the world.
const (
	position = 3 * iota
	velocity
	attitude
	forceBias
	rateBias
	size
)

// vector is an error, or a row of a measurement's Jacobian.
type vector [size]float64

func (v *vector) part(start int) spatial.Vec { return spatial.Vec(v[start:]) }

func (v *vector) setPart(start int, values spatial.Vec) { copy(v[start:], values[:]) }

// covariance is that of the error. The dynamics couple few of its blocks, so it is worked on block by block.
type covariance [size]vector

// couple is the change that follows from adding m times one part of the error to another.
func (p *covariance) couple(to, from int, m *spatial.Mat) {
	x, y, z := &p[from], &p[from+1], &p[from+2]
	for i := range m {
		row, a, b, c := &p[to+i], m[i][0], m[i][1], m[i][2]
		for j := range row {
			row[j] += a*x[j] + b*y[j] + c*z[j]
		}
	}
	for i := range p {
		row := &p[i]
		a, b, c := row[from], row[from+1], row[from+2]
		for j := range m {
			row[to+j] += m[j][0]*a + m[j][1]*b + m[j][2]*c
		}
	}
}

// widen adds a variance to each axis of a part.
func (p *covariance) widen(part int, variance float64) {
	for i := part; i < part+3; i++ {
		p[i][i] += variance
	}
}

// reset gives a part a variance on each axis, and no correlation with any other.
func (p *covariance) reset(part int, variance float64) {
	for i := part; i < part+3; i++ {
		p.pin(i)
	}
	p.widen(part, variance)
}

// pin takes one entry of the error to be zero.
func (p *covariance) pin(entry int) {
	for i := range p {
		p[i][entry], p[entry][i] = 0, 0
	}
}

// variance is that of a part, as the mean over its axes.
func (p *covariance) variance(part int) float64 {
	return (p[part][part] + p[part+1][part+1] + p[part+2][part+2]) / 3
}

// measure takes one number that differs from its prediction by the innovation, and adds what that says to the error.
func (p *covariance) measure(e, jacobian *vector, innovation, noise float64) {
	var spread vector
	for j, h := range jacobian {
		if h == 0 {
			continue
		}
		innovation -= h * e[j]
		for i := range spread {
			spread[i] += h * p[j][i]
		}
	}
	total := noise
	for j, h := range jacobian {
		total += h * spread[j]
	}
	for i := range p {
		gain := spread[i] / total
		e[i] += gain * innovation
		for j := range i + 1 {
			p[i][j] -= gain * spread[j]
			p[j][i] = p[i][j]
		}
	}
}
