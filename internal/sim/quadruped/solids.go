//go:build mujoco

package quadruped

import (
	"fmt"
	"math"
	"strings"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// writeObstacles stands them on the ground, as one body. A wall is a box with a post at each end.
func writeObstacles(xml *strings.Builder, obstacles []robots.Obstacle, ground *terrain) {
	const halfHeight, thinnest = 1.5, 0.005 // m; half is under the ground
	xml.WriteString(`<body name="obstacles">`)
	for _, o := range obstacles {
		from, to, radius := spatial.Vec{o.From[0], o.From[1]}, spatial.Vec{o.To[0], o.To[1]}, max(o.Radius, thinnest)
		shape := func(kind string, at spatial.Vec, yaw float64, size ...float64) {
			fmt.Fprintf(xml, `<geom type="%s" pos="%g %g %g" euler="0 0 %g" size="%s" conaffinity="3"/>`, kind, at[0], at[1], ground.at(at), yaw, numbers(size...))
		}
		shape("capsule", from, 0, radius, halfHeight)
		if span := to.Sub(from); span.Norm() > 0 {
			shape("capsule", to, 0, radius, halfHeight)
			shape("box", spatial.Mix(from, to, 0.5), math.Atan2(span[1], span[0]), span.Norm()/2, radius, halfHeight)
		}
	}
	xml.WriteString(`</body>`)
}

// limb is the shape of a link. It meets obstacles, and not the ground.
func limb(to spatial.Vec, radius float64) string {
	if to.Norm() < radius {
		return ""
	}
	return fmt.Sprintf(`<geom type="capsule" fromto="0 0 0 %s" size="%g" contype="2"/>`, numbers(to[:]...), radius)
}

func (p *plant) Clearance(limit float64) float64 {
	if len(p.obstacles) == 0 {
		return limit
	}
	return p.trunk.Gap(p.solids, limit)
}

func (p *plant) Bumped() bool { return p.bumped }

func (p *plant) Obstacles() []robots.Obstacle { return p.obstacles }

func (p *plant) Ray(from, direction spatial.Vec) float64 { return p.physics.Ray(from, direction) }
