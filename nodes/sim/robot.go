//go:build ros

package main

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/sim"
)

// robot puts a plant at the far end of a link.
type robot struct {
	plant       sim.Plant
	sensors     *sim.Sensors
	reading     sensing.Reading
	sendReading link.SendReading

	// sendTruth is nil for a robot with no place in the world.
	sendTruth     func(msg.Time, *sensing.Odometry)
	truth         robots.Measurement
	truthOdometry sensing.Odometry
	// sinceTruth is the simulated time since the truth was published.
	sinceTruth float64
}

const truthPeriod = 0.02

func newRobot(node link.Node, cfg *sim.Config, plant sim.Plant) (r *robot, err error) {
	r = &robot{plant: plant, sensors: cfg.NewSensors(0)}
	r.sendReading, err = cfg.Link.Simulate(node, cfg.Hardware(), func(command *robots.Command) { r.plant.Apply(command) })
	if cfg.Link.Sensors().Odometry {
		r.sendTruth = link.AdvertiseOdometry(node, "~/ground_truth", link.QoS{Depth: 16})
	}
	return r, err
}

func (r *robot) step(now msg.Time, dt float64) {
	r.plant.Step(dt)
	r.sensors.Read(r.plant, now.Seconds(), &r.reading)
	r.sendReading(now, &r.reading)
	if r.sinceTruth += dt; r.sendTruth != nil && r.sinceTruth > truthPeriod-dt/2 {
		r.sinceTruth = 0
		r.publishTruth(now)
	}
}

func (r *robot) publishTruth(now msg.Time) {
	r.plant.Truth(&r.truth)
	r.truthOdometry = sensing.OdometryOf(&r.truth, sim.WorldFrame, sim.BodyFrame)
	r.sendTruth(now, &r.truthOdometry)
}
