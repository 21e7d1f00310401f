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

// peer is the JAX process. It inherits the core of the thread that starts it.
type peer struct {
	process *exec.Cmd
	input   io.WriteCloser
	answers *json.Decoder
	version string
}

type answer struct {
	Version string
	Input   []float64
	Gain    [][]float64
	Seconds []float64
}

func startPeer(python string) (*peer, error) {
	p := &peer{process: exec.Command(python, "-B", "bench/peer/main.py")}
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
		return a, fmt.Errorf("the JAX peer failed: %w", err)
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
	return &timedCase{time: func(solves int) ([]float64, error) {
		a, err := p.ask(map[string]any{"case": name, "solves": solves})
		return a.Seconds, err
	}}, p.define(name, w)
}
