//go:build ros

package main

import (
	"context"
	"errors"
	"time"

	"github.com/fmppi/fmppi/internal/doctor"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

func now() float64 { return float64(time.Now().UnixNano()) / 1e9 }

// watcher fills an observation. It has no publisher, and calls only the services that read parameters.
type watcher struct {
	loop *ros.Loop
	seen *doctor.Observation
	// readers are by node.
	readers map[string]*parameterReader
}

func watch(ctx context.Context, node *ros.Node, seen *doctor.Observation) error {
	const lookPeriod = 200 * time.Millisecond
	w := watcher{loop: node.NewLoop(), seen: seen, readers: map[string]*parameterReader{}}
	if err := node.Err(); err != nil {
		return err
	}
	for ctx.Err() == nil {
		for end := time.Now().Add(lookPeriod); time.Now().Before(end); {
			if err := w.loop.Wait(time.Until(end)); err != nil {
				return err
			}
		}
		graph, err := node.Graph()
		if err != nil {
			return err
		}
		seen.See(now(), graph)
		if err := errors.Join(w.follow(), node.Err()); err != nil || seen.Enough() {
			return err
		}
	}
	return nil
}

// follow connects to all that has newly become of interest, and asks for parameters.
func (w *watcher) follow() (err error) {
	for _, wanted := range w.seen.Wanted() {
		if w.seen.Streams[wanted.Topic] == nil {
			w.listen(wanted)
		}
	}
	for _, node := range w.seen.Nodes() {
		if w.readers[node] == nil {
			w.readers[node] = newParameterReader(w.loop, node, func(values map[string]any) { w.seen.Parameters[node] = values })
		}
		err = errors.Join(err, w.readers[node].ask())
	}
	return err
}

// parameterReader reads a node's parameters over and over, as they may be on their way from one node to the other.
type parameterReader struct {
	list, get *ros.Client
	request   msg.GetParameters
	asked     time.Time
}

func newParameterReader(loop *ros.Loop, node string, take func(map[string]any)) *parameterReader {
	r := &parameterReader{}
	var listed msg.ListParametersResponse
	var got msg.GetParametersResponse
	r.list = loop.NewClient(node+"/list_parameters", &msg.ListParameters{}, &listed, func() {
		r.request.Names, r.asked = listed.Result.Names, time.Time{}
	})
	r.get = loop.NewClient(node+"/get_parameters", &r.request, &got, func() {
		values := map[string]any{}
		for i := range min(len(got.Values), len(r.request.Names)) {
			values[r.request.Names[i]] = got.Values[i].Any()
		}
		got.Values = nil // whose slices the values keep
		take(values)
	})
	return r
}

func (r *parameterReader) ask() error {
	const period = 700 * time.Millisecond
	if time.Since(r.asked) < period {
		return nil
	}
	r.asked = time.Now()
	if r.request.Names == nil {
		return r.list.Call()
	}
	return r.get.Call()
}
