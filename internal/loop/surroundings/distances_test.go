package surroundings

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

func randomVec(random *rand.Rand, size spatial.Vec) (v spatial.Vec) {
	for axis := range v {
		v[axis] = size[axis] * (2*random.Float64() - 1)
	}
	return v
}

func TestDistancesAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, start := range []spatial.Vec{{}, {-3.3, 41.7, 1.5}, {5e5, 5e6, 300}} {
		r := newRig(t, flier, start)
		var points [][3]float32
		var places []spatial.Vec
		for len(points) < 400 {
			if v := randomVec(random, spatial.Vec{6, 6, 1.9}); v.Norm() > flier.Radius {
				points, places = append(points, single(v)), append(places, start.Add(v))
			}
		}
		r.see(points...)
		r.moveTo(start.Add(spatial.Vec{1.03, -0.77, 0.41}))

		field := r.field()
		miss := func(place spatial.Vec) (spacings, want float64) {
			want = math.Inf(1)
			for _, p := range places {
				want = min(want, p.Sub(place).Norm())
			}
			got, _ := field.At(place)
			return (min(got, flier.Range) - min(want, flier.Range)) / field.Spacing, want
		}
		var sum, count, wide float64
		for range 5000 {
			place := start.Add(randomVec(random, spatial.Vec{6.5, 6.5, 1.9}))
			// Interpolation rounds off the tip of the cone round a lone point, and the ridge between two.
			if by, want := miss(place); want > 2*field.Spacing && want < flier.Range {
				if sum, count = sum+by, count+1; by > 0.45 {
					t.Fatalf("%.2f spacings too far at %.2f", by, place)
				} else if by < -0.5 {
					wide++
				}
			}
			for axis := range place {
				place[axis] = field.Spacing * math.Round(place[axis]/field.Spacing)
			}
			if by, _ := miss(place); by < -0.56 || by > 0.31 {
				t.Fatalf("off by %.2f spacings at the lattice's point %.2f", by, place)
			}
		}
		if mean := sum / count; count < 2500 || mean > 0 || mean < -0.2 || wide > 0.02*count {
			t.Errorf("of %g errors the mean is %.2f spacings, and %g are over a half", count, mean, wide)
		}
	}
}

func TestOutsideTheBoxIsFar(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{2: 2.4})
	if len(r.field().Values) != 0 {
		t.Error("there is a field before anything is sensed")
	}
	r.film(1, floor, wallAt(8))
	r.wantObstacle("the floor", spatial.Vec{6, 0, 0})
	r.wantObstacle("the wall", spatial.Vec{8, 0, 2})
	for _, place := range []spatial.Vec{{9, 0, 2}, {6, 0, -1}, {8, 0, 6}, {8, 9, 2}, {8, -9, 2}, {-9, 0, 0}} {
		r.wantFree("outside", place, flier.Range)
	}
}

func TestTheBoxIsBounded(t *testing.T) {
	for _, c := range []struct {
		sight                  robots.Sight
		spacing, reach, height float64
	}{
		{flier, 0.132, 8.2, 2.4},
		{robots.Sight{Radius: 0.35, Reach: 50, Range: 1.2}, 0.175, 10.8, 2.4},
		{robots.Sight{Radius: 0.07, Reach: 50, Range: 0.5}, 0.1, 6.2, 2.4},
		{robots.Sight{Radius: 0.07, Reach: 1, Range: 0.5}, 0.08, 4.9, 2.4},
		{robots.Sight{Radius: 0.1, Reach: 1, Range: 30}, 1, 62, 30},
	} {
		r := newRig(t, c.sight, spatial.Vec{})
		r.see([3]float32{float32(c.reach), 0, 0}, [3]float32{0, 0, float32(c.height)})
		if f := r.field(); math.Abs(f.Spacing-c.spacing) > 1e-3 || len(f.Values) > 1<<20 {
			t.Errorf("%+v: %v points, %.3f m apart", c.sight, f.Size, f.Spacing)
		}
		r.wantObstacle("ahead", spatial.Vec{c.reach})
		r.wantObstacle("above", spatial.Vec{2: c.height})
	}
}

func TestTheKernelsAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	from := make([]uint16, 10*width)
	for i := range from {
		from[i] = uint16(random.IntN(1 << 15))
	}
	var terms []term
	for range 20 {
		var fast, portable, want row
		ceiling, place := (*row)(from[random.IntN(9*width):]), random.Int32N(120)
		lowest(&fast, ceiling, from, terms, place)
		lowestPortable(&portable, ceiling, from, terms, place)
		for i := range want {
			want[i] = ceiling[i]
			for _, term := range terms {
				want[i] = min(want[i], from[int(term.start)+i]+uint16(math.Pow(float64(term.place-place), 2)))
			}
		}
		if fast != want || portable != want {
			t.Fatalf("with %d terms, this CPU's gives %v and the portable one %v, want %v", len(terms), fast, portable, want)
		}
		terms = append(terms, term{random.Int32N(9 * width), random.Int32N(120) - 1})
	}
}

func TestObstaclesAreListedWhereTheyAre(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{10, 20, 1.5})
	r.film(1, floor)
	for _, most := range []int{100, 1e6} {
		count := 0
		r.Obstacles(most, func(place spatial.Vec) {
			if count++; math.Abs(place[2]) > r.box.spacing/2 || math.Abs(place[1]-20) > place[0]-9.8 {
				t.Fatalf("%.2f is not on the floor that is in view", place)
			}
		})
		if count > most || count < min(most, 1000) {
			t.Errorf("%d places, of at most %d", count, most)
		}
	}
}
