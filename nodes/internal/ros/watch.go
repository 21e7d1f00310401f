//go:build ros

package ros

// #include "rcl.h"
import "C"

import (
	"bytes"
	"errors"
	"unsafe"
)

// Mismatch is a publisher that cannot reach one of the node's subscriptions.
type Mismatch struct {
	// Topic is the full name, and Name the one that the node subscribed by.
	Topic, Name string
	// Offered is the publisher's type, and Wanted the subscription's.
	Offered, Wanted string
	// With equal types, these say what the publisher lacks.
	NeedsReliable, NeedsLatched bool
}

// watcher looks at who publishes on the node's topics.
type watcher struct {
	topics []*topic
	turn   int
	found  *[C.MOST_PUBLISHERS]C.publisher_t
}

func (n *Node) watch(t *topic) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.watcher.topics = append(n.watcher.topics, t)
}

// WatchPublishers connects the topics that take any publisher to those that have appeared. It also looks at one
// other topic in turn, and reports each new mismatch. Call it a few times a second, from one goroutine.
func (n *Node) WatchPublishers(report func(Mismatch)) (err error) {
	w := &n.watcher
	n.mutex.Lock()
	topics := w.topics
	n.mutex.Unlock()
	w.turn++
	for i, t := range topics {
		if !t.qos.AnyPublisher && i != w.turn%len(topics) {
			continue
		}
		listed := C.publishers_list(t.first.c, n.c, &w.found[0])
		err = errors.Join(err, asError(listed.error))
		for j := range listed.count {
			err = errors.Join(err, t.meet(&w.found[j], report))
		}
	}
	return err
}

func (t *topic) meet(p *C.publisher_t, report func(Mismatch)) error {
	offered, _, _ := bytes.Cut(unsafe.Slice((*byte)(unsafe.Pointer(&p._type[0])), len(p._type)), []byte{0})
	sameType := string(offered) == t.rosType
	bestEffort, latched := bool(p.best_effort), bool(p.latched)
	if sameType && t.qos.AnyPublisher {
		return t.connect(bestEffort, latched)
	}
	m := Mismatch{Name: t.name, Wanted: t.rosType, Offered: unsafe.String(unsafe.SliceData(offered), len(offered))}
	if sameType {
		m.NeedsReliable, m.NeedsLatched = bestEffort && !t.qos.BestEffort, !latched && t.qos.Latched
	}
	if sameType && !m.NeedsReliable && !m.NeedsLatched || t.reported[m] {
		return nil
	}
	m.Offered = string(offered)
	t.reported[m] = true
	m.Topic = C.GoString(C.rcl_subscription_get_topic_name(t.first.c))
	report(m)
	return nil
}

// connect adds a subscription for a kind of publisher that the first does not serve. Were they all there from the
// start, each ordinary publisher would be warned of one that it does not match.
func (t *topic) connect(bestEffort, latched bool) error {
	kind := QoS{BestEffort: bestEffort, Latched: latched}
	if !latched {
		kind.Depth = t.qos.Depth
	}
	// A best-effort subscription hears a reliable publisher too, but loses a large message with any one of its parts.
	served := !latched && (bestEffort == t.qos.BestEffort || t.qos.BestEffort && !t.qos.Large)
	if served || t.added[kind] {
		return nil
	}
	t.added[kind] = true
	s := t.subscribe(kind)
	if s == nil {
		return t.loop.node.Err()
	}
	return t.loop.Post(func() { t.loop.add(s) })
}
