//go:build !mujoco

package mujoco_test

import (
	"errors"
	"testing"

	"github.com/fmppi/fmppi/fmppi/mujoco"
)

func TestABuildWithoutMuJoCoSaysSo(t *testing.T) {
	_, newErr := mujoco.New("<mujoco/>")
	_, loadErr := mujoco.Load("robot.xml")
	if !errors.Is(newErr, mujoco.ErrMissing) || !errors.Is(loadErr, mujoco.ErrMissing) {
		t.Errorf("errors %v and %v", newErr, loadErr)
	}
}
