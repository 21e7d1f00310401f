package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnImportedFilePassesTheStrictCheck(t *testing.T) {
	for _, robot := range []string{"quadrotor", "quadruped"} {
		var file, settings, stderr bytes.Buffer
		if status := run([]string{"import", "../../gazebo/models/fmppi_" + robot}, &file, &stderr); status != 0 {
			t.Fatalf("import of the %s gave %d: %s", robot, status, &stderr)
		}
		path := filepath.Join(t.TempDir(), "robot.yaml")
		if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		if status := run([]string{"check", "--strict", "--params", path}, &settings, &stderr); status != 0 || !strings.Contains(settings.String(), robot) {
			t.Errorf("check of the %s gave %d: %s", robot, status, &stderr)
		}
	}
}

func TestImportTellsAnIncompleteModelFromABadOne(t *testing.T) {
	model, err := os.ReadFile("../../gazebo/models/fmppi_quadrotor/model.sdf")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		from, to, cause string
		status          int
	}{
		{"motorConstant", "other", "robot.rotors.thrust_constant", 1},
		{">cw<", ">ccw<", "would refuse", 1},
		{"</sdf>", "", "not MJCF, SDF or URDF", 2},
	} {
		path := filepath.Join(t.TempDir(), "model.sdf")
		if err := os.WriteFile(path, bytes.ReplaceAll(model, []byte(c.from), []byte(c.to)), 0o600); err != nil {
			t.Fatal(err)
		}
		var stdout, stderr bytes.Buffer
		status := run([]string{"import", path}, &stdout, &stderr)
		if status != c.status || !strings.Contains(stderr.String(), c.cause) || (stdout.Len() > 0) != (c.status == 1) {
			t.Errorf("with %q for %q: status %d, output %q, errors %q", c.to, c.from, status, &stdout, &stderr)
		}
	}
}

func TestImportChecksTheKneesThatItIsAskedFor(t *testing.T) {
	for _, c := range []struct {
		robot, knees, text string
		status             int
	}{
		{"quadruped", "backward,backward", `knees: ["backward", "backward"]`, 0},
		{"quadruped", "backward,forward", "do not let the knees point forward", 2},
		{"quadruped", "backward", "must be FRONT,REAR", 2},
		{"quadruped", "in,out", "must be FRONT,REAR", 2},
		{"quadrotor", "backward,forward", "no knees", 2},
	} {
		var output bytes.Buffer
		status := run([]string{"import", "--knees", c.knees, "../../gazebo/models/fmppi_" + c.robot}, &output, &output)
		if status != c.status || !strings.Contains(output.String(), c.text) {
			t.Errorf("--knees %s for the %s: status %d, output %q", c.knees, c.robot, status, &output)
		}
	}
}
