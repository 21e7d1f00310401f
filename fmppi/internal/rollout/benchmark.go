//go:build fmppi_benchmark

package rollout

import "github.com/fmppi/fmppi/fmppi/internal/kernel"

// Step returns the kernel that takes a sample one step on.
func (e *Engine) Step() *kernel.Kernel { return e.sampled.step }
