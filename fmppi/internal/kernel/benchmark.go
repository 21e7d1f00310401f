//go:build fmppi_benchmark

package kernel

import "github.com/fmppi/fmppi/fmppi/internal/kernel/neon"

// NEON returns the ARM code of the loop's body, on any machine, and the number of lanes that it works on.
func (k *Kernel) NEON() (code []byte, lanes int) {
	listing := targets[NEON].Lower(k.program)
	return neon.Body(listing), listing.Width / 4
}
