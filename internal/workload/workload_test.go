package workload_test

import (
	"reflect"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/workload"
)

func TestTwoThreadsSolveEachWorkloadAsOneDoesAndAllocateNothing(t *testing.T) {
	for _, named := range workload.All {
		t.Run(named.Name, func(t *testing.T) {
			alone, err := workload.New(named.Files, "")
			must.Succeed(t, err)
			together, err := workload.New(named.Files, "", "solver.threads=2")
			must.Succeed(t, err)
			if named.Files == workload.WholeBody && together.Solver.Threads() != 2 {
				t.Error("the second thread is not used")
			}
			for solve := range 10 {
				want, err := alone.Solver.Solve(alone.Request)
				must.Succeed(t, err)
				if got, err := together.Solver.Solve(together.Request); err != nil || !reflect.DeepEqual(got, want) {
					t.Fatalf("solve %d gives another policy, or fails: %v", solve, err)
				}
			}
			if allocations := testing.AllocsPerRun(10, func() { _, _ = alone.Solve(), together.Solve() }); allocations != 0 {
				t.Errorf("%g allocations", allocations)
			}
		})
	}
}
