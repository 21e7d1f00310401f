//go:build ros

// Sensors stands between another simulator and the nodes. It makes of that simulator's exact odometry and IMU
// what a real robot would publish, by the same parameters as the sim node.
package main

import (
	"errors"
	"math/rand/v2"
	"os"
	"time"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/internal/sim"
	_ "github.com/fmppi/fmppi/internal/sim/all"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

func main() { os.Exit(host.Run("sensors", os.Args[1:], start)) }

type node struct {
	config  *sim.Config
	sensors *sim.Sensors
	reading sensing.Reading
	send    link.SendReading
	// time is the newest stamp. It is the only clock here, so that latencies hold at any speed of the simulator.
	time float64
}

func start(h *host.Host) (host.Body, error) {
	var noise sim.OdometryNoise
	cfg, err := sim.Load(h.Input, config.Node{Role: "sim", Namespace: h.Identity.Namespace})
	if err != nil {
		return nil, err
	}
	if !cfg.Link.Sensors().Odometry {
		return nil, errors.New("a " + cfg.RobotType + " has no odometry, pose or IMU")
	}
	if plant, ok := cfg.Plant.(interface{ Noise() sim.OdometryNoise }); ok {
		noise = plant.Noise()
	}
	h.Warn(cfg.Warnings...)
	topics, random := &host.LinkNode{Host: h}, rand.New(rand.NewPCG(uint64(cfg.Seed), 2))
	n := &node{config: cfg, sensors: cfg.NewSensors(0), send: link.SimulateBody(topics, cfg.Sensors.Topics())}
	link.SubscribeToOdometry(topics, "exact/"+link.OdometryTopic, func(m *sensing.Odometry) {
		n.follow(m.Stamp)
		noise.Add(m, random)
		n.sensors.TakeOdometry(m)
		n.publish()
	})
	link.SubscribeToImu(topics, "exact/"+link.ImuTopic, link.SensorData, func(m *sensing.Imu) {
		n.follow(m.Stamp)
		m.Frame = sim.ImuFrame
		n.sensors.TakeImu(m)
		n.publish()
	})
	return n, nil
}

// follow starts afresh when the simulator is reset.
func (n *node) follow(stamp float64) {
	if stamp < n.time-clock.RestartStep {
		n.sensors, n.time = n.config.NewSensors(0), stamp
	}
	n.time = max(n.time, stamp)
}

func (n *node) publish() {
	n.sensors.Publish(n.time, &n.reading)
	n.send(msg.TimeFromSeconds(n.time), &n.reading)
}

func (n *node) Step() time.Duration   { return host.AdminPeriod }
func (n *node) AdminStep()            {}
func (n *node) Stop()                 {}
func (n *node) Values() config.Values { return n.config.Values }

func (n *node) Set(map[string]any) error {
	return errors.New("the sensors node takes its parameters only at its start")
}
