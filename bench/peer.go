package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"

	"github.com/fmppi/fmppi/internal/workload"
)

// peer is a process that we are compared with. It inherits the core of the thread that starts it.
type peer struct {
	process *exec.Cmd
	input   io.WriteCloser
	answers *json.Decoder
	version string
}

type answer struct {
	Version string
	Step    float64
	Input   []float64
	Gain    [][]float64
	Seconds []float64
}

func (b *benchmark) startScript(script string, environment ...string) (*peer, error) {
	process := exec.Command(b.python, "-B", "bench/peer/"+script)
	process.Env = append(os.Environ(), environment...)
	return startPeer(process)
}

func startPeer(process *exec.Cmd) (*peer, error) {
	p := &peer{process: process}
	p.process.Stderr = os.Stderr
	output, outputErr := p.process.StdoutPipe()
	input, inputErr := p.process.StdinPipe()
	if err := errors.Join(outputErr, inputErr); err != nil {
		return nil, err
	}
	p.input, p.answers = input, json.NewDecoder(output)
	return p, p.process.Start()
}

func (p *peer) close() error { return errors.Join(p.input.Close(), p.process.Wait()) }

func (p *peer) ask(request map[string]any) (a answer, err error) {
	if err = json.NewEncoder(p.input).Encode(request); err == nil {
		err = p.answers.Decode(&a)
	}
	if err != nil {
		return a, fmt.Errorf("%s failed: %w", p.process, err)
	}
	return a, nil
}

// define gives the peer a workload's parameters and request, under a name.
func (p *peer) define(name string, w *workload.Workload) error {
	settings := map[string]any{}
	for _, parameter := range w.Config.Values.Names() {
		settings[parameter], _ = w.Config.Values.Get(parameter)
	}
	a, err := p.ask(map[string]any{"case": name, "settings": settings, "state": w.Request.State, "params": w.Request.Params})
	p.version = a.Version
	return err
}

// timedCase defines a case, and returns what times it.
func (p *peer) timedCase(name string, w *workload.Workload) (*timedCase, error) {
	return p.timer(map[string]any{"case": name}), p.define(name, w)
}

func (p *peer) timer(request map[string]any) *timedCase {
	return &timedCase{time: func(solves int) ([]float64, error) {
		request["solves"] = solves
		a, err := p.ask(request)
		return a.Seconds, err
	}}
}
