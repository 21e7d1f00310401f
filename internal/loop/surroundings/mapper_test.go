package surroundings

import (
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/must"
)

// flight returns a function that does one update of a robot that goes to and fro in a forest, 0.27 m at a time.
// A wall behind the trees gives every ray a return.
func flight(t testing.TB, sight robots.Sight, height float64, columns, rows, stops int) func() {
	random := rand.New(rand.NewPCG(5, 6))
	scene := []shape{floor, wallAt(11.9)}
	for range 60 {
		scene = append(scene, trunk(20*random.Float64()-8, 16*random.Float64()-8, 0.1+0.15*random.Float64()))
	}
	r := newRig(t, sight, spatial.Vec{})
	poses, clouds := make([]frames.Transform, stops), make([]Cloud, stops)
	for i := range clouds {
		poses[i] = frames.FromRPY(spatial.Vec{0.27 * float64(i), 0, height}, spatial.Vec{})
		clouds[i].Pack(photograph(poses[i], columns, rows, scene...))
		clouds[i].Frame = "camera"
	}
	must.Succeed(t, r.tree.Add("base_link", "camera", frames.Identity(), true))
	turn := 0
	update := func() {
		turn = (turn + 1) % (2*stops - 2)
		i := min(turn, 2*stops-2-turn)
		r.measurement.Position = poses[i].Position
		r.measurement.Time += 0.067
		r.exchange.Tell(&r.loop, &r.measurement, r.log)
		clouds[i].Stamp = r.measurement.Time
		if err := r.TakeCloud(&clouds[i]); err != nil {
			t.Fatal(err)
		}
		if r.Update(); len(r.field().Values) == 0 {
			t.Fatal("there is no field")
		}
	}
	for range 4 * stops {
		update()
	}
	return update
}

// fog is the worst case: points at random all over the box, which leave no row empty.
func fog(t testing.TB, count int) func() {
	r, random := newRig(t, flier, spatial.Vec{}), rand.New(rand.NewPCG(9, 10))
	points := make([][3]float32, count)
	for i := range points {
		points[i] = single(randomVec(random, spatial.Vec{8, 8, 2.4}))
	}
	r.cloud.Pack(points)
	side := 0.27
	update := func() {
		side = -side
		r.measurement.Position[0] += side
		r.measurement.Time += 0.067
		r.exchange.Tell(&r.loop, &r.measurement, r.log)
		must.Succeed(t, r.TakeCloud(&r.cloud))
		r.Update()
	}
	for range 6 {
		update()
	}
	return update
}

func TestUpdatesDoNotAllocate(t *testing.T) {
	for _, sight := range []robots.Sight{flier, walker} {
		if count := testing.AllocsPerRun(6, flight(t, sight, 1, 60, 40, 4)); count != 0 {
			t.Errorf("%+v: %g allocations", sight, count)
		}
	}
}

func BenchmarkUpdate(b *testing.B) {
	run := func(name string, prepare func(b *testing.B) func()) {
		b.Run(name, func(b *testing.B) {
			update := prepare(b)
			b.ReportAllocs()
			for b.Loop() {
				update()
			}
		})
	}
	run("flier/100000", func(b *testing.B) func() { return flight(b, flier, 1.5, 400, 250, 24) })
	run("flier/10000", func(b *testing.B) func() { return flight(b, flier, 1.5, 125, 80, 24) })
	run("walker/100000", func(b *testing.B) func() { return flight(b, walker, 0.3, 400, 250, 24) })
	run("flier/100000/fog", func(b *testing.B) func() { return fog(b, 100_000) })
	run("flier/100000/portable", func(b *testing.B) func() {
		fastest := lowest
		b.Cleanup(func() { lowest = fastest })
		lowest = lowestPortable
		return flight(b, flier, 1.5, 400, 250, 24)
	})
}
