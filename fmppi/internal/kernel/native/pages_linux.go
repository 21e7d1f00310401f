//go:build amd64 || arm64

package native

import (
	"fmt"
	"runtime"
	"syscall"
)

// Supported says whether Load can work on this system.
const Supported = true

// Load copies code into pages of its own, which are never writable and executable at once.
// Linux brings the instruction cache up to date when a fresh page becomes executable.
func Load(code []byte) (*Function, error) {
	pages, err := syscall.Mmap(-1, 0, len(code), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return nil, fmt.Errorf("mapping pages: %w", err)
	}
	copy(pages, code)
	if err := syscall.Mprotect(pages, syscall.PROT_READ|syscall.PROT_EXEC); err != nil {
		release(pages)
		return nil, fmt.Errorf("making pages executable: %w", err)
	}
	f := &Function{pages}
	runtime.AddCleanup(f, release, pages)
	return f, nil
}

func release(pages []byte) {
	_ = syscall.Munmap(pages) // fails only for pages that were never mapped
}

//go:noescape
func call(code *byte, frame *Frame)
