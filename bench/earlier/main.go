// Command earlier times solves for the benchmark, which copies it into the tree of an earlier commit.
// So it may use only what all of those have.
package main

import (
	"encoding/json"
	"log"
	"os"
	"time"

	"github.com/fmppi/fmppi/internal/workload"
)

func main() {
	requests, answers := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	workloads := map[string]*workload.Workload{}
	for requests.More() {
		var request struct {
			Files, Backend string
			Solves         int
		}
		check(requests.Decode(&request))
		w, known := workloads[request.Files]
		if !known {
			w, _ = workload.New(request.Files, request.Backend) // a commit may lack the files, and then gives no times
			workloads[request.Files] = w
		}
		var answer struct{ Seconds []float64 }
		for w != nil && len(answer.Seconds) < request.Solves {
			start := time.Now()
			check(w.Solve())
			answer.Seconds = append(answer.Seconds, time.Since(start).Seconds())
		}
		check(answers.Encode(answer))
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
