//go:build ros

package ros

import (
	"testing"
	"time"
)

func TestAReplyReachesAClientThatIsDiscoveredLate(t *testing.T) {
	var owed replies
	start, now := time.Unix(0, 0), time.Unix(0, 0)
	received := 0
	late := func() (bool, error) {
		if now.Sub(start) < 3*time.Second {
			return false, nil
		}
		received++
		return true, nil
	}
	gone := func() (bool, error) { return false, nil }
	for _, client := range []func() (bool, error){gone, late} {
		if err := owed.send(now, client); err != nil {
			t.Fatal(err)
		}
	}

	failures := 0
	for ; len(owed) > 0 && now.Sub(start) < time.Minute; now = now.Add(100 * time.Millisecond) {
		if owed.retry(now) != nil {
			failures++
		}
	}
	if received != 1 || failures != 1 || len(owed) != 0 {
		t.Errorf("%d replies arrived, %d were given up and %d are still owed; want 1, 1 and 0", received, failures, len(owed))
	}
}
