package depth

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/sim"
)

// period is the time between two images, s.
const period = 1.0 / 15

// Mount fixes a camera to the nose of a world's robot, and takes over the world's OnStep.
// Each image reaches the planner when the next is taken.
func Mount(w *sim.World, scene *Scene, seed uint64) {
	camera, onBody := NewCamera(seed), frames.Transform{Position: spatial.Vec{0.1}, Attitude: spatial.Identity()}
	var pose frames.Transform
	var points [][3]float32
	due := w.Time
	w.OnStep = func() {
		if w.Time < due {
			return
		}
		if due += period; points != nil {
			_ = w.See(pose, points) // the planner shows a refusal as a fault
		}
		pose = frames.Transform{Position: w.Truth.Position, Attitude: w.Truth.Attitude}.Mul(onBody)
		points = camera.Look(scene, pose)
	}
}
