//go:build ros

package ros

// #include "graph.h"
import "C"

import (
	"errors"
	"math"
	"path"
	"time"
	"unsafe"

	"github.com/fmppi/fmppi/internal/graph"
)

// Resolve returns the full name of a topic, after the node's namespace and remappings.
func (n *Node) Resolve(topic string) (string, error) {
	name := C.CString(topic)
	defer free(name)
	var resolved *C.char
	if err := asError(C.graph_resolve(n.c, name, &resolved)); err != nil {
		return "", err
	}
	defer free(resolved)
	return C.GoString(resolved), nil
}

// Graph returns all publishers and subscriptions that the node has discovered, its own included.
func (n *Node) Graph() (all graph.Graph, err error) {
	topics := allocate[C.rcl_names_and_types_t]()
	defer free(topics)
	if err := asError(C.graph_topics(n.c, topics)); err != nil {
		return nil, err
	}
	for _, topic := range unsafe.Slice(topics.names.data, topics.names.size) {
		for _, publishes := range []bool{true, false} {
			endpoints, failure := n.endpoints(topic, publishes)
			all, err = append(all, endpoints...), errors.Join(err, failure)
		}
	}
	return all, errors.Join(err, asError(C.graph_topics_fini(topics)))
}

func (n *Node) endpoints(topic *C.char, publishes bool) (found graph.Graph, err error) {
	list := allocate[C.rcl_topic_endpoint_info_array_t]()
	defer free(list)
	if err := asError(C.graph_endpoints(n.c, topic, C.bool(publishes), list)); err != nil {
		return nil, err
	}
	for _, info := range unsafe.Slice(list.info_array, list.size) {
		endpoint := graph.Endpoint{Topic: C.GoString(topic), Type: C.GoString(info.topic_type), Publishes: publishes, QoS: readQoS(&info.qos_profile)}
		// The middleware has words of its own, such as _NODE_NAMESPACE_UNKNOWN_, for an endpoint of no known node.
		if namespace := C.GoString(info.node_namespace); path.IsAbs(namespace) {
			endpoint.Node = path.Join(namespace, C.GoString(info.node_name))
		}
		found = append(found, endpoint)
	}
	return found, asError(C.graph_endpoints_fini(list))
}

func readQoS(q *C.rmw_qos_profile_t) graph.QoS {
	return graph.QoS{
		BestEffort:       q.reliability == C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT,
		Latched:          q.durability == C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL,
		ManualLiveliness: q.liveliness == C.RMW_QOS_POLICY_LIVELINESS_MANUAL_BY_TOPIC,
		Deadline:         readLimit(q.deadline), Lease: readLimit(q.liveliness_lease_duration),
	}
}

// readLimit gives 0 for no limit, which middlewares write as any time from 2³¹ − 1 s up.
func readLimit(t C.rmw_time_t) time.Duration {
	if t.sec >= math.MaxInt32 {
		return 0
	}
	return time.Duration(t.sec)*time.Second + time.Duration(t.nsec)
}
