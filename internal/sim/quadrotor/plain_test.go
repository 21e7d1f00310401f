package quadrotor

import (
	"testing"

	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

func holdsTheGoal(file string, assignments ...string) bool {
	f := must.Value(plainFlights.Trial(sim.Setup{}.WithFile(file).With(assignments...), 1))
	return !f.crashed && f.x < 0.08 && f.z < 0.08
}

func TestThePlainPresetFliesOnMotorsTooSlowForTheLiteralFile(t *testing.T) {
	const slow = "sim.motor_lag=[0.035]"
	if plain, literal := holdsTheGoal(plainFile, slow), holdsTheGoal(paperFile, slow); !plain || literal {
		t.Errorf("the preset holds the goal: %v; the literal file does: %v", plain, literal)
	}
}

func TestThePapersGainSavesASlowPlanner(t *testing.T) {
	if with, without := holdsTheGoal(plainFile, "rate=17"), holdsTheGoal(plainFile, "rate=17", "solver.gains=false"); !with || without {
		t.Errorf("it holds the goal with F: %v; without: %v", with, without)
	}
}
