package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/fmppi/fmppi/internal/workload"
)

// commits times each workload here and at earlier commits, in turns.
func (b *benchmark) commits() (err error) {
	folder, err := os.MkdirTemp("", "fmppi-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	t, peers := table{{"On `" + b.backend + "`, with gains", "Solve, µs"}}, []*peer(nil)
	for _, commit := range b.against {
		program, buildErr := buildTimer(filepath.Join(folder, fmt.Sprint(len(peers))), commit)
		if buildErr != nil {
			log.Printf("%s is not timed: %v", commit, buildErr)
			continue
		}
		p, startErr := startPeer(exec.Command(program))
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, p.close()) }()
		t[0], peers = append(t[0], "Times as fast as "+commit), append(peers, p)
	}
	for _, named := range workload.All {
		row, err := b.compareWithCommits(named, peers)
		if err != nil {
			return err
		}
		t.add(row...)
	}
	t.print()
	return nil
}

// buildTimer builds bench/earlier in a commit's tree.
func buildTimer(folder, commit string) (program string, err error) {
	const script = `mkdir "$1" && git archive "$2" | tar -x -C "$1" && cp -r bench/earlier "$1/bench" && go build -C "$1" -o timer ./bench/earlier`
	if out, err := exec.Command("sh", "-c", script, "sh", folder, commit).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return filepath.Join(folder, "timer"), nil
}

func (b *benchmark) compareWithCommits(named workload.Named, peers []*peer) ([]string, error) {
	w, err := workload.New(named.Files, b.backend)
	if err != nil {
		return nil, err
	}
	ours, theirs := solverCase(w), map[*peer]*timedCase{}
	cases := []*timedCase{ours}
	for _, p := range peers {
		c := p.timer(map[string]any{"files": named.Files, "backend": b.backend})
		if seconds, err := c.time(1); err != nil {
			return nil, err
		} else if len(seconds) > 0 {
			theirs[p], cases = c, append(cases, c)
		}
	}
	err = timeInTurns(3*b.rounds, cases...)
	row := []string{named.Name, fmt.Sprintf("%.0f", 1e6*ours.seconds)}
	for _, p := range peers {
		if c, timed := theirs[p]; timed {
			row = append(row, fmt.Sprintf("%.2f", c.seconds/ours.seconds))
		} else {
			row = append(row, "")
		}
	}
	return row, err
}
