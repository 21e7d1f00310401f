//go:build !linux

package main

import (
	"errors"
	"runtime"
)

func onOneCore(func() error) error { return errors.New("keeping JAX to one core needs Linux") }

func processor() string { return runtime.GOARCH }
