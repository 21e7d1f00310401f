package graph

import (
	"slices"
	"testing"
	"time"
)

func TestASubscriptionMayNotAskForMoreThanIsOffered(t *testing.T) {
	for _, c := range []struct {
		less, more QoS
		want       Conflict
	}{
		{QoS{BestEffort: true}, QoS{}, Conflict{"reliability", "best_effort", "reliable"}},
		{QoS{}, QoS{Latched: true}, Conflict{"durability", "volatile", "transient_local"}},
		{QoS{}, QoS{ManualLiveliness: true}, Conflict{"liveliness", "automatic", "manual_by_topic"}},
		{QoS{}, QoS{Deadline: time.Second / 10}, Conflict{"deadline", "infinite", "0.1 s"}},
		{QoS{Lease: 2 * time.Second}, QoS{Lease: time.Second}, Conflict{"liveliness lease", "2 s", "1 s"}},
	} {
		if got := Conflicts(c.less, c.more); !slices.Equal(got, []Conflict{c.want}) {
			t.Errorf("%+v to %+v: got %v, want %v", c.less, c.more, got, c.want)
		}
		if got := append(Conflicts(c.more, c.less), Conflicts(c.more, c.more)...); got != nil {
			t.Errorf("%+v is offered, and yet: %v", c.more, got)
		}
	}
}
