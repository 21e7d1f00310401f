//go:build mujoco

package quadruped

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// terrain is a square grid of heights centred on the origin, in rows of constant y. Flat ground has none.
type terrain struct {
	heights []float64
	side    int
	cell    float64
}

func newTerrain(s *Settings, random *rand.Rand) terrain {
	if s.Roughness == 0 && s.Slope == 0 {
		return terrain{}
	}
	t := terrain{side: 2*int(math.Ceil(s.Size/2/s.Cell)) + 1, cell: s.Cell}
	// The robot starts on a level patch.
	patch := s.HipPosition[0] + s.Cell
	for i := range t.side * t.side {
		x, y := float64(i%t.side)*t.cell-t.radius(), float64(i/t.side)*t.cell-t.radius()
		height := s.Roughness * signed(random)
		if max(math.Abs(x), math.Abs(y)) < patch {
			height = 0
		}
		t.heights = append(t.heights, height+math.Tan(s.Slope)*max(0, x-1))
	}
	return t
}

func (t *terrain) radius() float64 { return float64(t.side/2) * t.cell }

// at interpolates the grid.
func (t *terrain) at(point spatial.Vec) float64 {
	if t.side == 0 {
		return 0
	}
	locate := func(x float64) (int, float64) {
		whole, share := math.Modf(spatial.Clamp((x+t.radius())/t.cell, 0, float64(t.side-1)-1e-9))
		return int(whole), share
	}
	column, u := locate(point[0])
	row, v := locate(point[1])
	near, far := t.heights[row*t.side+column:], t.heights[(row+1)*t.side+column:]
	// MuJoCo splits each cell into two triangles along this diagonal.
	if u > v {
		return near[0] + u*(near[1]-near[0]) + v*(far[1]-near[1])
	}
	return near[0] + v*(far[0]-near[0]) + u*(far[1]-far[0])
}

// signed is uniform from −1 to 1.
func signed(random *rand.Rand) float64 { return 2*random.Float64() - 1 }

// pusher shoves the trunk for 0.2 to 0.6 s, and pauses as long, again and again.
type pusher struct {
	random        *rand.Rand
	left          float64
	pushing       bool
	force, torque spatial.Vec
}

func (p *pusher) advance(s *Settings, dt float64) {
	if p.left -= dt; p.left > 0 {
		return
	}
	p.left += 0.4 + 0.2*signed(p.random)
	p.force, p.torque, p.pushing = spatial.Vec{}, spatial.Vec{}, !p.pushing
	if p.pushing {
		p.force = spatial.Vec{signed(p.random), signed(p.random)}.Scale(s.PushForce)
		p.torque = spatial.Vec{signed(p.random), signed(p.random), signed(p.random)}.Scale(s.PushTorque)
	}
}
