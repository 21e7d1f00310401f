//go:build !mujoco

package mujoco

func compile(string) (*Simulator, error) { return nil, ErrMissing }

func load(string) (*Simulator, error) { return nil, ErrMissing }
