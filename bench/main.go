// Command bench times whole solves against the same method in JAX, and prints Markdown tables.
// Run it from the root of the repository, with `make bench`.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"runtime"
	"strings"
)

type benchmark struct {
	peer    *peer
	rounds  int
	summary table
}

func main() {
	log.SetFlags(0)
	python := flag.String("python", "python3", "an interpreter that has JAX")
	rounds := flag.Int("rounds", 30, "turns that each contender gets")
	first := flag.String("first-policy", "", "only solve once with this built-in parameter `file`")
	flag.Parse()
	var err error
	switch {
	case *first != "":
		err = firstPolicy(*first)
	case *rounds < 1:
		err = errors.New("-rounds must be at least 1")
	default:
		err = run(*python, *rounds)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(python string, rounds int) error {
	b := &benchmark{rounds: rounds, summary: table{{"Measured in one run", "Quadrotor", "Quadruped"}}}
	err := onOneCore(func() (err error) {
		if b.peer, err = startPeer(python); err != nil {
			return err
		}
		return errors.Join(inOrder(b.agreement, b.solves), b.peer.close())
	})
	if err != nil {
		return err
	}
	if err := inOrder(b.kernels, b.threads, b.scaling, b.startUp); err != nil {
		return err
	}
	b.summary.print()
	fmt.Printf("%s, %d cores; %s; JAX %s.\n", processor(), runtime.NumCPU(), runtime.Version(), b.peer.version)
	return nil
}

func inOrder(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// table has a heading as its first row.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) print() {
	for i, row := range t {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Println(strings.Repeat("|---", len(row)) + "|")
		}
	}
	fmt.Println()
}

// record adds a row to the summary, with a figure for each robot.
func (b *benchmark) record(what, format string, values []float64) {
	row := []string{what}
	for _, value := range values {
		row = append(row, fmt.Sprintf(format, value))
	}
	b.summary.add(row...)
}
