package reference

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	highestDegree = 4
	// A fit takes up to mostSamples. It needs leastForNoise to tell noise from motion.
	mostSamples, leastForNoise = 25, 7

	// What a fit may leave unexplained, as a root mean square in m or rad. Between the two, it follows the noise.
	finestTolerance, coarsestTolerance = 0.0003, 0.045
	// rounding is about what rounding to centimetres leaves. It is assumed of samples that span less than briefSpan, s,
	// which are too few to reveal it.
	rounding, briefSpan = 0.005, 0.6
)

// samples are the neighbours of a point, with times counted from it.
type samples struct {
	times  [mostSamples]float64
	values [mostSamples]spatial.Vec
	// own is the index of the point itself.
	count, own int
}

// estimate is a polynomial's value and derivatives at time zero, the sum of the squares that it leaves, and
// the noise in its samples.
type estimate struct {
	value, slope, curvature, jerk spatial.Vec
	residual, noise               float64
}

// smooth fits the widest span of samples that a polynomial explains to within their noise. Over a brief
// span, it leaves out the highest degrees if they explain no more than noise would.
func (s *samples) smooth() estimate {
	const significant = 3 // times the variance
	noise := min(s.noise(), coarsestTolerance/2)
	span := s.times[s.count-1] - s.times[0]
	if span < briefSpan {
		noise = max(noise, rounding)
	}
	// A slow motion that is rounded climbs in steps, which hide most of their noise from short spans.
	tolerance := max(2*noise, min(6*noise, 1.2*rounding), finestTolerance)
	for count := s.count; ; count = max(count*2/3, highestDegree+1) {
		from, top := min(max(s.own-count/2, 0), s.count-count), min(highestDegree, count-1)
		fits := s.fit(from, from+count, top)
		if count > highestDegree+1 && fits[top].residual > float64(count-top-1)*tolerance*tolerance {
			continue
		}
		degree := top
		if span < 0.8*fitSpan {
			degree = min(1, top)
		}
		for fits[degree].residual-fits[top].residual > significant*noise*noise*float64(top-degree) {
			degree++
		}
		fits[degree].noise = noise
		return fits[degree]
	}
}

// noise is what fits leave over spans too short for the motion to matter.
func (s *samples) noise() float64 {
	squares, freedom := 0.0, 0
	for from := 0; from+leastForNoise <= s.count; from += leastForNoise - 1 {
		squares += s.fit(from, from+leastForNoise, highestDegree)[highestDegree].residual
		freedom += leastForNoise - highestDegree - 1
	}
	return math.Sqrt(squares / float64(max(freedom, 1)))
}

// fit is least squares by polynomials that are orthogonal on the samples' times (Forsythe, 1957). It needs no matrix,
// and gives the estimate of each degree up to top.
func (s *samples) fit(from, to, top int) (fits [highestDegree + 1]estimate) {
	var e estimate
	times := s.times[from:to]
	var left [mostSamples]spatial.Vec
	copy(left[:], s.values[from:to])
	// The polynomial of this degree and the one before: at each sample, and with three derivatives at time zero.
	var current, previous [mostSamples]float64
	atZero, previousAtZero, previousNorm := [4]float64{1}, [4]float64{}, 1.0
	for i := range times {
		current[i] = 1
	}
	for degree := range top + 1 {
		var norm, moment float64
		var projection spatial.Vec
		for i, time := range times {
			norm, moment = norm+current[i]*current[i], moment+time*current[i]*current[i]
			projection = projection.Add(left[i].Scale(current[i]))
		}
		norm = max(norm, 1e-200)
		weight, centre, ratio := projection.Scale(1/norm), moment/norm, norm/previousNorm
		for order, sum := range [...]*spatial.Vec{&e.value, &e.slope, &e.curvature, &e.jerk} {
			*sum = sum.Add(weight.Scale(atZero[order]))
		}
		e.residual = 0
		for i, time := range times {
			left[i] = left[i].Sub(weight.Scale(current[i]))
			e.residual += left[i].Dot(left[i])
			current[i], previous[i] = (time-centre)*current[i]-ratio*previous[i], current[i]
		}
		fits[degree] = e
		var next [4]float64
		for order := range next {
			next[order] = float64(order)*atZero[max(order-1, 0)] - centre*atZero[order] - ratio*previousAtZero[order]
		}
		atZero, previousAtZero, previousNorm = next, atZero, norm
	}
	return fits
}
