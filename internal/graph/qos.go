package graph

import (
	"fmt"
	"time"
)

// QoS is the part of an endpoint's quality of service that decides whether it connects.
type QoS struct {
	BestEffort, Latched, ManualLiveliness bool
	// Deadline and Lease, which is that of the liveliness, are 0 for no limit.
	Deadline, Lease time.Duration
}

// Conflict is a policy in which a subscription asks for more than a publisher offers, with both values as ROS 2 names them.
type Conflict struct{ Policy, Offered, Asked string }

// Conflicts returns all that keeps a publisher from reaching a subscription of its type.
func Conflicts(publisher, subscription QoS) (conflicts []Conflict) {
	if publisher.BestEffort && !subscription.BestEffort {
		conflicts = append(conflicts, Conflict{"reliability", "best_effort", "reliable"})
	}
	if !publisher.Latched && subscription.Latched {
		conflicts = append(conflicts, Conflict{"durability", "volatile", "transient_local"})
	}
	if !publisher.ManualLiveliness && subscription.ManualLiveliness {
		conflicts = append(conflicts, Conflict{"liveliness", "automatic", "manual_by_topic"})
	}
	compare := func(policy string, offered, asked time.Duration) {
		if asked > 0 && (offered == 0 || offered > asked) {
			conflicts = append(conflicts, Conflict{policy, limit(offered), limit(asked)})
		}
	}
	compare("deadline", publisher.Deadline, subscription.Deadline)
	compare("liveliness lease", publisher.Lease, subscription.Lease)
	return conflicts
}

func limit(d time.Duration) string {
	if d == 0 {
		return "infinite"
	}
	return fmt.Sprintf("%.3g s", d.Seconds())
}
