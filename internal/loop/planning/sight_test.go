package planning_test

import (
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/surroundings"
	"github.com/fmppi/fmppi/internal/must"
)

// sighted is a puck that has seen a point while it moved.
type sighted struct {
	*looptest.Rig
	mapper *surroundings.Mapper
	point  [3]float64
}

func newSighted(t *testing.T, assignments ...string) *sighted {
	r := &sighted{Rig: looptest.NewPlannedRig(t, assignments...)}
	r.Planner.Config.Model.Sight = &robots.Sight{Radius: 0.3, Reach: 3, Range: 1}
	r.mapper = r.Planner.NewMapper()
	r.Run(0.3)
	cloud := surroundings.Cloud{Stamp: r.Now, Frame: "base"}
	cloud.Pack([][3]float32{{1, 2, 0}})
	r.point = [3]float64{r.Position + 1, 2, 0}
	r.Run(0.2)
	must.Succeed(t, r.mapper.TakeCloud(&cloud))
	return r
}

func (r *sighted) knowsThePoint() bool {
	r.mapper.Update()
	r.Run(0.025)
	distance, _ := r.Planner.Distances().At(r.point)
	return len(r.Planner.Distances().Values) > 0 && distance < 0.08
}

func TestWhatWasSeenCountsUntilTheOdometryBreaksWithIt(t *testing.T) {
	for name, c := range map[string]struct {
		change func(r *sighted)
		stays  bool
	}{
		"a gap": {func(r *sighted) {
			until := r.Now + 0.18
			r.Tamper = func(*sensing.Odometry) bool { return r.Now > until }
		}, true},
		"a step of the clock":    {func(r *sighted) { r.Now += 60 }, true},
		"a restart of the clock": {func(r *sighted) { r.Now -= 60 }, false},
		"a jump":                 {func(r *sighted) { r.Position += 3 }, false},
		"another frame":          {func(r *sighted) { r.Tamper = looptest.ForNext(1e6, func(o *sensing.Odometry) { o.Frame = "map" }) }, false},
	} {
		r := newSighted(t)
		if !r.knowsThePoint() {
			t.Fatalf("the point is not at %.2f", r.point)
		}
		c.change(r)
		if r.Run(0.4); r.knowsThePoint() != c.stays {
			t.Errorf("after %s, the point should stay: %t", name, c.stays)
		}
	}
}

func TestTheLoopTakesFieldsAndFaultsWithoutAllocating(t *testing.T) {
	r := newSighted(t)
	var empty surroundings.Cloud
	if counts := looptest.AllocationsDuring("planning.(*Loop).Step", func() {
		for range 10 {
			must.Succeed(t, r.mapper.TakeCloud(&empty))
			_ = r.mapper.TakeCloud(&surroundings.Cloud{Frame: "moon"})
			r.knowsThePoint()
		}
	}); len(counts) > 0 {
		t.Error(counts)
	}
	looptest.WantWarning(t, r.Planner.Diagnostics(), "cloud_refused", "moon")
}
