//go:build ros && fmppi_benchmark

// Command echo answers each odometry message with its stamp, and does nothing else. Beside it, `make bench-loop`
// shows what the feedback node adds to the time that DDS and the binding take. The build tag keeps it from being installed.
package main

import (
	"context"
	"errors"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

func main() {
	if err := echo(); err != nil {
		log.Fatal("echo: ", err)
	}
}

func echo() error {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	node, err := ros.NewNode("echo", os.Args[1:])
	if err != nil {
		return err
	}
	loop, answers := node.NewLoop(), ros.Advertise[msg.Float64MultiArray](node, "echo", ros.QoS{})
	answers.Message.Data = make([]float64, 1) // too few for a robot, which reads and drops it
	var sendErr error
	ros.Subscribe(loop, "odometry", ros.QoS{BestEffort: true}, func(m *msg.Odometry) {
		answers.Message.Data[0] = m.Header.Stamp.Seconds()
		sendErr = answers.Publish()
	})
	for err = node.Err(); err == nil && sendErr == nil && ctx.Err() == nil; {
		err = loop.Wait(100 * time.Millisecond)
	}
	return errors.Join(err, sendErr, node.Close())
}
