package quadrotor

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/looptest"
)

// The observer, the righting and the spinning descent run only on a robot that answers its commands.
func TestTheLoopsDoNotAllocateInFlight(t *testing.T) {
	w := takeOffTo(t, 10, racer...)
	for _, phase := range []struct {
		name  string
		begin func()
	}{
		{"following a path", func() { follow(t, w, circleAt(10, 7), 1) }},
		{"upside down", func() { Of(w).attitude = spatial.FromEuler(math.Pi, 0, 0) }},
		{"without a rotor", func() { Of(w).StopRotor(2); w.Run(0.2) }}, // why the path has ended is put into words, once
	} {
		phase.begin()
		for stack, count := range looptest.AllocationsDuring("(*Loop).Step", func() { w.Run(3) }) {
			t.Errorf("%s: %d allocations in%s", phase.name, count, stack)
		}
	}
	wantText(t, warning(w.Feedback.Diagnostics(), "rotor_lost"), "rotor 2, counting from 0")
}
