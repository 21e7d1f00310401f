package faults_test

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/internal/loop/faults"
)

func TestTheManualListsEveryFaultAndNoOther(t *testing.T) {
	page, err := os.ReadFile("../../../docs/safety.md")
	if err != nil {
		t.Fatal(err)
	}
	var listed, known []string
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z_]+)` \\|").FindAllSubmatch(page, -1) {
		listed = append(listed, string(row[1]))
	}
	for fault := range faults.Count {
		known = append(known, fault.Name())
	}
	slices.Sort(listed)
	if slices.Sort(known); !slices.Equal(listed, known) {
		t.Errorf("docs/safety.md has %v, and the code %v", listed, known)
	}
}
