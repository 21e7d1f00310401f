//go:build !linux || !(amd64 || arm64)

package native

import "errors"

// Supported says whether Load can work on this system.
const Supported = false

// Load fails on this system.
func Load([]byte) (*Function, error) { return nil, errors.ErrUnsupported }

func call(*byte, *Frame) { panic("native: no Function exists on this system") }
