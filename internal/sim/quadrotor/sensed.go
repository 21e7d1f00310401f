package quadrotor

import (
	"fmt"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
	"github.com/fmppi/fmppi/internal/sim/depth"
)

func init() {
	for _, s := range sceneries {
		sim.RegisterScenario(sim.Scenario{
			Name: "quadrotor-" + s.name, Robot: "quadrotor", Defaults: s.defaults(), Run: s.fly,
			Summary: fmt.Sprintf("Pass %s at %g m/s, by a depth camera alone", s.title, s.speed),
		})
	}
}

func (s scenery) defaults() []string {
	return []string{"sim.start.position=[0, 0, 1.5]", fmt.Sprint("limits.speed=", s.speed)}
}

// show lays the scenery out in a world, and gives the robot a camera.
func (s scenery) show(w *sim.World, seed uint64) *depth.Scene {
	scene := &depth.Scene{Ground: Of(w).settings.Ground, Solids: s.layOut(rand.New(rand.NewPCG(seed, 4)), w.Truth.Position[2])}
	depth.Mount(w, scene, seed)
	return scene
}

func (s scenery) fly(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
	w, err := sim.NewWorld(setup, seed)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	scene := s.show(w, seed)
	return cross(w, s.length, scene.Distance, func() chart.Panel { return s.draw(w, scene) })
}

// draw shows trunks from above and walls from the side, where they cut the robot's path.
func (s scenery) draw(w *sim.World, scene *depth.Scene) chart.Panel {
	const top = 5 // m of a wall that are drawn
	passing := w.Trace.Samples[0].Truth.Position
	for i := range w.Trace.Samples {
		if place := w.Trace.Samples[i].Truth.Position; place[0] < wallFront {
			passing = place
		}
	}
	axis, shapes := 1, []chart.Shape{}
	for _, solid := range scene.Solids {
		switch solid := solid.(type) {
		case depth.Trunk:
			foot := [2]float64(solid.Foot[:])
			shapes = append(shapes, chart.Shape{From: foot, To: foot, Radius: solid.Radius})
		case depth.Box:
			if axis = 2; solid.Low[1] < passing[1] && passing[1] < solid.High[1] {
				end := func(z float64) [2]float64 {
					return [2]float64{(wallFront + wallBack) / 2, spatial.Clamp(z, scene.Ground, scene.Ground+top)}
				}
				const half = (wallBack - wallFront) / 2
				shapes = append(shapes, chart.Shape{From: end(solid.Low[2] + half), To: end(solid.High[2] - half), Radius: half})
			}
		}
	}
	return pathPanel(w, axis, shapes)
}
