// Package params holds the parameter files that ship with fmppi, so that its programs need none on disk.
package params

import "embed"

// Files is this folder: "quadrotor.yaml", "paper/quadrotor.yaml" and so on.
//
//go:embed *
var Files embed.FS
