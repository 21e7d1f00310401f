package surroundings

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func TestTheLoopsFieldHoldsStillWhileOthersAreBuilt(t *testing.T) {
	r := newRig(t, walker, spatial.Vec{})
	var built atomic.Int32
	const grids = 100
	go func() {
		for i := range grids {
			_ = r.TakeGrid(strip("odom", 0.02*float64(i), 0, 100))
			r.Update()
			built.Add(1)
		}
	}()
	for built.Load() < grids {
		r.exchange.Tell(&r.loop, &r.measurement, r.log)
		field := r.field()
		before := slices.Clone(field.Values)
		for until := min(built.Load()+4, grids); built.Load() < until; {
			runtime.Gosched()
		}
		if !slices.Equal(field.Values, before) {
			t.Fatal("the field changed under its reader")
		}
	}
	if field := r.field(); len(field.Values) == 0 || r.distance(spatial.Vec{1.98}) > field.Spacing {
		t.Error("the last field has not come")
	}
}
