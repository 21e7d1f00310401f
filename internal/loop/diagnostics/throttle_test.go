package diagnostics

import (
	"fmt"
	"testing"
	"time"
)

func TestThrottleAdmitsEachDistinctWarningOnceAMinute(t *testing.T) {
	var throttle Throttle
	for _, c := range []struct {
		second   int64
		warning  string
		admitted bool
	}{
		{0, "it is 1.5 s late", true}, {1, "it is -2e+03 s late", false},
		{2, `frame "map 1"`, true}, {3, `frame "map 2"`, true}, {4, `frame "map 1"`, false},
		{5, "no joint1", true}, {6, "no joint2", true},
		{60, "it is 7 s late", true}, {61, `frame "map 1"`, false},
	} {
		if throttle.Admits(c.warning, time.Unix(c.second, 0)) != c.admitted {
			t.Errorf("at %d s, admitting %q should be %v", c.second, c.warning, c.admitted)
		}
	}
}

func TestThrottleBoundsAFloodAndThenRecovers(t *testing.T) {
	var throttle Throttle
	admitted := 0
	for i := range 10 * mostDistinct {
		if throttle.Admits(fmt.Sprintf(`frame "%d"`, i), time.Unix(0, 0)) {
			admitted++
		}
	}
	if admitted != mostDistinct || !throttle.Admits("another", time.Unix(60, 0)) {
		t.Errorf("it admitted %d, and keeps %d", admitted, len(throttle.logged))
	}
}
