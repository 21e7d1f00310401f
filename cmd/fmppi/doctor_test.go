package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// installExaminer sources a workspace whose examiner is a shell script.
func installExaminer(t *testing.T, script string) {
	t.Helper()
	prefix := t.TempDir()
	folder := filepath.Join(prefix, "lib", "fmppi")
	if err := os.MkdirAll(folder, 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(folder, "doctor"), []byte("#!/bin/sh\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("AMENT_PREFIX_PATH", t.TempDir()+":"+prefix)
}

func TestDoctorPassesOnItsFlagsAndTheVerdict(t *testing.T) {
	installExaminer(t, `echo "$@"; exit 1`)
	if stdout, stderr := tool(t, 1, "doctor --namespace /uav1 --seconds 7.5 --json"); stdout != "--namespace=/uav1 --seconds=7.5 --json=true\n" || stderr != "" {
		t.Errorf("it printed %q and %q", stdout, stderr)
	}
}

func TestDoctorSaysWhyItCannotLook(t *testing.T) {
	t.Setenv("AMENT_PREFIX_PATH", "")
	for line, words := range map[string]string{
		"doctor":                   "no lib/fmppi/doctor",
		"doctor --seconds NaN":     "from 1 to 600",
		"doctor --namespace uav-1": "such as /uav1",
		"doctor --set rate=5":      "from the running nodes",
	} {
		if _, stderr := tool(t, 2, line); !strings.Contains(stderr, words) {
			t.Errorf("%s: %q lacks %q", line, stderr, words)
		}
	}
}
