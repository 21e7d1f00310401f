//go:build !mujoco

package quadruped

import (
	"errors"
	"testing"

	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/internal/sim"
)

func TestScenarioSaysHowToGetMuJoCo(t *testing.T) {
	scenario, _ := sim.FindScenario("quadruped-rough")
	if _, err := scenario.Run(scenario.Setup(sim.Setup{}), 0); !errors.Is(err, mujoco.ErrMissing) {
		t.Errorf("got %v", err)
	}
}
