package estimator

// weighedSample is a sample with the variances that it adds to the velocity and to the attitude in a second.
type weighedSample struct {
	Sample
	forceDensity, rateDensity float64
}

// sampleQueue is a ring that covers the Horizon at 2 kHz.
type sampleQueue struct {
	samples       [1024]weighedSample
	first, length int
}

func (q *sampleQueue) full() bool { return q.length == len(q.samples) }

// at counts from the oldest.
func (q *sampleQueue) at(i int) *weighedSample { return &q.samples[(q.first+i)%len(q.samples)] }

func (q *sampleQueue) push(sample weighedSample) {
	*q.at(q.length) = sample
	q.length++
}

func (q *sampleQueue) pop() { q.first, q.length = (q.first+1)%len(q.samples), q.length-1 }
