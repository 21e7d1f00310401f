package kernel

import (
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/machine"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/native"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/neon"
	"github.com/fmppi/fmppi/fmppi/internal/kernel/x86"
)

// Backend names a way to run kernels.
type Backend string

// The back ends.
const (
	AVX512   Backend = "avx512"
	AVX2     Backend = "avx2"
	NEON     Backend = "neon"
	Portable Backend = "portable"
)

var targets = map[Backend]*machine.Target{AVX512: x86.AVX512(), AVX2: x86.AVX2(), NEON: neon.Target()}

// Available lists the back ends that this machine can run, widest first.
func Available() []Backend {
	var available []Backend
	if native.Supported && cpu.X86.HasAVX512F {
		available = append(available, AVX512)
	}
	if native.Supported && cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		available = append(available, AVX2)
	}
	if native.Supported && cpu.ARM64.HasASIMD {
		available = append(available, NEON)
	}
	return append(available, Portable)
}

// Choose returns the named back end. An empty name means $FMPPI_BACKEND, or else the fastest;
// the warning says when that is only the interpreter.
func Choose(name string) (b Backend, warning string, err error) {
	if name == "" {
		name = os.Getenv("FMPPI_BACKEND")
	}
	if name != "" {
		if err := Backend(name).usable(); err != nil {
			return "", "", err
		}
		return Backend(name), "", nil
	}
	if b = fastest(); b == Portable {
		warning = fmt.Sprintf("no vector back end runs on this %s/%s machine: using the portable interpreter, which is many times slower",
			runtime.GOOS, runtime.GOARCH)
	}
	return b, warning, nil
}

func (b Backend) usable() error {
	if all := []Backend{AVX512, AVX2, NEON, Portable}; !slices.Contains(all, b) {
		return fmt.Errorf("unknown back end %q: want one of %v", b, all)
	}
	if available := Available(); !slices.Contains(available, b) {
		return fmt.Errorf("back end %q cannot run on this machine, which has %v", b, available)
	}
	return nil
}
