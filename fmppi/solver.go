package fmppi

import "errors"

// ErrDiverged is returned by a solve in which no rollout had a finite cost.
var ErrDiverged = errors.New("no rollout has a finite cost")

// Solver holds a compiled problem and its warm start. It serves one goroutine at a time.
type Solver struct{}

// NewSolver traces, differentiates and compiles a problem.
func NewSolver(Problem, Settings) (*Solver, error) { return nil, errors.ErrUnsupported }

// NewRequest returns a request of the right size, all zeros.
func (s *Solver) NewRequest() *Request { return nil }

// Times returns the start of each step and the end of the last. Do not change it.
func (s *Solver) Times() []float64 { return nil }

// Solve runs one iteration and does not allocate. The policy is the solver's own, valid until the next solve.
func (s *Solver) Solve(*Request) (*Policy, error) { return nil, errors.ErrUnsupported }

// Report describes the last solve.
func (s *Solver) Report() Report { return Report{} }

// Backend names the back end in use. If that is a fallback, warning says why.
func (s *Solver) Backend() (name, warning string) { return "", "" }

// Threads returns how many threads a solve uses.
func (s *Solver) Threads() int { return 1 }

// Adopt takes over the plan of a solver for the same states and inputs, whatever its settings.
func (s *Solver) Adopt(*Solver) {}

// Reset forgets the plan.
func (s *Solver) Reset() {}

// BestSamples appends to dst the states, at each of Times, of the last solve's n best samples.
func (s *Solver) BestSamples(dst []float64, _ int) []float64 { return dst }

// Close ends the solver's threads.
func (s *Solver) Close() {}
