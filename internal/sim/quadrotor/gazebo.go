package quadrotor

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

const (
	// gazeboStep is the usual step of Gazebo's physics, s.
	gazeboStep = 0.001
	// gazeboWindow is the number of steps over which its odometry averages the twist.
	gazeboWindow = 10
)

// gazeboOdometry behaves as the OdometryPublisher of gz-sim 8.14. The twist is a mean of differences of the
// pose, so it is five steps late. The first difference is taken from the world's origin, and a change in
// the quaternion's sign counts as a full turn.
type gazeboOdometry struct {
	position        spatial.Vec
	attitude        spatial.Quat
	linear, angular [gazeboWindow]spatial.Vec
	steps           int
}

func newGazeboOdometry() *gazeboOdometry { return &gazeboOdometry{attitude: spatial.Identity()} }

func (g *gazeboOdometry) update(position spatial.Vec, attitude spatial.Quat) {
	attitude = signedAsFromMatrix(attitude)
	turn, slot := g.attitude.Conj().Mul(attitude), g.steps%gazeboWindow
	g.linear[slot] = attitude.Conj().Rotate(position.Sub(g.position)).Scale(1 / gazeboStep)
	g.angular[slot] = spatial.Vec{}
	if axis := spatial.Vec(turn[1:]); axis.Norm() > 0 {
		g.angular[slot] = axis.Scale(2 * math.Atan2(axis.Norm(), turn[0]) / (axis.Norm() * gazeboStep))
	}
	g.position, g.attitude = position, attitude
	g.steps++
}

// signedAsFromMatrix gives a quaternion the sign that it has when the physics engine makes it from a rotation
// matrix: w is positive for turns under 120°, and otherwise the largest of x, y and z is.
func signedAsFromMatrix(q spatial.Quat) spatial.Quat {
	leader := 0
	if math.Abs(q[0]) <= 0.5 {
		leader = 1
		for i := 2; i < 4; i++ {
			if math.Abs(q[i]) > math.Abs(q[leader]) {
				leader = i
			}
		}
	}
	return q.Scale(math.Copysign(1, q[leader]))
}

func (g *gazeboOdometry) read(odometry *sensing.Odometry) {
	var linear, angular spatial.Vec
	for i := range gazeboWindow {
		linear, angular = linear.Add(g.linear[i]), angular.Add(g.angular[i])
	}
	share := 1 / float64(min(g.steps, gazeboWindow))
	odometry.Position, odometry.Orientation = g.position, g.attitude
	odometry.Linear, odometry.Angular = linear.Scale(share), angular.Scale(share)
}
