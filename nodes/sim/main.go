//go:build ros

// Sim is a simulated robot on ROS 2 topics: it takes the feedback node's commands and publishes measurements.
package main

import (
	"fmt"
	"os"
	"time"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/sim"
	_ "github.com/fmppi/fmppi/internal/sim/all"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

func main() { os.Exit(host.Run("sim", os.Args[1:], start)) }

type node struct {
	*host.Host
	config *sim.Config // the admin loop's

	settings sim.Settings
	robot    *robot
	clock    clock
}

func start(h *host.Host) (host.Body, error) {
	cfg, err := sim.Load(h.Input, h.Identity)
	if err != nil {
		return nil, err
	}
	h.Warn(cfg.Warnings...)
	plant, err := cfg.NewPlant(0)
	if err != nil {
		return nil, err
	}
	n := &node{Host: h, config: cfg, settings: cfg.Settings}
	if n.robot, err = newRobot(&host.LinkNode{Host: h}, cfg, plant); err != nil {
		plant.Close()
		return nil, err
	}
	if host.UsesSimTime(cfg.Values) && cfg.PublishClock {
		n.clock = newLeadingClock(h)
	} else {
		n.clock = &followingClock{host: h}
	}
	h.Trigger("~/reset", n.reset)
	h.Log(ros.Info, "simulating a %s at %g Hz", cfg.RobotType, cfg.Rate)
	return n, nil
}

func (n *node) Step() time.Duration {
	now, dt, wait := n.clock.tick(&n.settings)
	if dt > 0 {
		n.robot.step(now, dt)
	}
	return wait
}

func (n *node) AdminStep() {}

func (n *node) Stop() { n.robot.plant.Close() }

func (n *node) Values() config.Values { return n.config.Values }

// Set changes the pace alone: the plant is made of the parameters at the start.
func (n *node) Set(changes map[string]any) error {
	cfg := *n.config
	var err error
	if cfg.Values, err = cfg.Values.With(changes); err != nil {
		return err
	}
	for _, name := range cfg.Values.Changed(n.config.Values) {
		if name != "sim.rate" && name != "sim.real_time_factor" && name != "sim.patience" {
			return fmt.Errorf("the sim node takes %s only at its start", name)
		}
	}
	if err := cfg.Values.Decode(&cfg.Settings); err != nil {
		return err
	}
	n.config = &cfg
	return n.Call(func() error {
		n.settings = cfg.Settings
		return nil
	})
}

func (n *node) reset() (string, error) {
	plant, err := n.config.NewPlant(0)
	if err != nil {
		return "", err
	}
	sensors := n.config.NewSensors(0)
	return "reset", n.Call(func() error {
		n.robot.plant.Close()
		n.robot.plant, n.robot.sensors = plant, sensors
		n.clock.restart()
		return nil
	})
}
