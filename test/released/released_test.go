// Package released holds the code to what earlier releases offered. Each folder of testdata is the snapshot of
// one release. The Go API and the recordings' contents are checked here, and the rest in ../test_released.py.
package released

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var newSnapshot = flag.String("snapshot", "", "complete the snapshot of this name; snapshot.py passes it")

// TestTakeSnapshot is a test only so that it can share the describing code with the checks.
func TestTakeSnapshot(t *testing.T) {
	if *newSnapshot == "" {
		t.Skip("only snapshot.py runs this")
	}
	folder := filepath.Join("testdata", *newSnapshot)
	plain, tagged := describeAPI(load(t, ""), nil).facts, describeAPI(load(t, allTags), nil).facts
	writeFacts(t, filepath.Join(folder, plainAPIFile), plain)
	writeFacts(t, filepath.Join(folder, taggedAPIFile), missing(tagged, plain))
	writeFacts(t, filepath.Join(folder, contentsFile), describeRecordings(t, folder))
}

func forEachRelease(t *testing.T, check func(t *testing.T, folder string)) {
	folders, err := filepath.Glob("testdata/*")
	if err != nil || len(folders) == 0 {
		t.Fatal("there is no snapshot:", err)
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { check(t, folder) })
	}
}

// readFacts returns the lines of a snapshot's file.
func readFacts(t *testing.T, folder, name string) []string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil || len(data) == 0 {
		t.Fatalf("%s is missing or empty: %v", name, err)
	}
	return strings.Split(strings.TrimSpace(string(data)), "\n")
}

func writeFacts(t *testing.T, path string, facts []string) {
	t.Helper()
	lines := slices.Compact(slices.Sorted(slices.Values(facts)))
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}

// missing returns the facts that are not among those offered.
func missing(facts, offered []string) []string {
	return slices.DeleteFunc(slices.Clone(facts), func(fact string) bool { return slices.Contains(offered, fact) })
}

func requireKept(t *testing.T, released, offered []string) {
	t.Helper()
	if lost := missing(released, offered); len(lost) > 0 {
		t.Errorf("%d of %d released facts no longer hold:\n%s", len(lost), len(released), strings.Join(lost, "\n"))
	}
}
