// Package frames keeps the transforms between frames, and about a second of their past, as /tf and /tf_static give them.
package frames

import (
	"fmt"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/fmppi/fmppi/internal/loop/bounds"
)

const (
	// MaxFrames is how many a tree keeps. It ignores further ones.
	MaxFrames = 10_000
	// Lifetime is how long a transform that is not static counts after its arrival, in real time.
	Lifetime = 10 * time.Second
	// maxDepth ends the search in a tree that has a loop.
	maxDepth = 100
)

// Tree may be used from several goroutines. The zero Tree is empty.
type Tree struct {
	mutex sync.Mutex
	// edges are by the name of the child.
	edges map[string]edge
}

type edge struct {
	poses   history
	parent  string
	static  bool
	arrived time.Time
}

// Name is a frame's, without the leading slash that ROS 1 had.
func Name(frame string) string { return strings.TrimPrefix(frame, "/") }

// Add takes a transform that has just come, or says what is wrong with it.
func (t *Tree) Add(parent, child string, transform Transform, static bool) error {
	return t.AddAt(parent, child, transform, static, 0)
}

// AddAt is Add for a transform with a stamp.
func (t *Tree) AddAt(parent, child string, transform Transform, static bool, stamp float64) error {
	parent, child = Name(parent), Name(child)
	if parent == "" || child == "" || parent == child || !bounds.Within(bounds.Farthest, transform.Position[:]...) ||
		!bounds.Within(bounds.Largest, transform.Attitude[:]...) || bounds.Within(bounds.ShortestQuaternion, transform.Attitude[:]...) {
		return fmt.Errorf("dropped the transform from %.80q to %.80q: it needs two names, finite values and a quaternion that is not zero", parent, child)
	}
	transform.Attitude = transform.Attitude.Normalize()
	t.mutex.Lock()
	defer t.mutex.Unlock()
	e, known := t.edges[child]
	if !known && len(t.edges) >= MaxFrames {
		return fmt.Errorf("dropped the transform to %.80q: there are over %d frames", child, MaxFrames)
	}
	if t.edges == nil {
		t.edges = map[string]edge{}
	}
	if static || e.parent != parent {
		e.poses = e.poses[:0]
	}
	t.edges[child] = edge{e.poses.add(stamped{transform, stamp}), parent, static, time.Now()}
	return nil
}

// Lookup returns the pose of one frame in another, unless no current transforms lead there.
func (t *Tree) Lookup(frame, in string) (Transform, bool) { return t.LookupAt(frame, in, newest) }

// LookupAt is Lookup for a time. A transform that is not known for that time counts as it was at the nearest.
func (t *Tree) LookupAt(frame, in string, stamp float64) (Transform, bool) {
	return t.lookup(frame, in, stamp, nil)
}

// lookup does not go up to a frame for which barred, if given, is true.
func (t *Tree) lookup(frame, in string, stamp float64, barred func(frame string) bool) (Transform, bool) {
	if frame, in = Name(frame), Name(in); frame == in {
		return Identity(), true
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	root, inRoot := t.root(frame, stamp, barred)
	otherRoot, otherInRoot := t.root(in, stamp, barred)
	return otherInRoot.Inverse().Mul(inRoot), root == otherRoot && root != ""
}

// root returns the last ancestor of a frame, and the frame's pose in it. A loop has none.
func (t *Tree) root(frame string, stamp float64, barred func(string) bool) (string, Transform) {
	pose := Identity()
	for range maxDepth {
		e, known := t.edges[frame]
		if !known || !e.static && time.Since(e.arrived) > Lifetime || barred != nil && barred(e.parent) {
			return frame, pose
		}
		frame, pose = e.parent, e.poses.at(stamp).Mul(pose)
	}
	return "", pose
}

// Mount returns the pose of a sensor's frame on the body, or the identity if the tree does not tell. Among several
// robots, the body's frame may have the prefix that the sensor's has, as x500/base_link has for x500/camera.
func (t *Tree) Mount(sensor, body string) Transform {
	pose, _ := t.FindMount(sensor, body)
	return pose
}

// FindMount is Mount, and reports whether the tree tells.
func (t *Tree) FindMount(sensor, body string) (Transform, bool) {
	return t.MountAt(sensor, body, newest, nil)
}

// MountAt is FindMount for a time. It leaves out what is joined to the body only through a frame of the world.
func (t *Tree) MountAt(sensor, body string, stamp float64, isWorld func(frame string) bool) (Transform, bool) {
	for prefix := Name(sensor); prefix != "." && prefix != "/"; {
		prefix = path.Dir(prefix)
		name := body
		if prefix != "." {
			name = path.Join(prefix, body)
		}
		if pose, found := t.lookup(sensor, name, stamp, isWorld); found {
			return pose, true
		}
	}
	return Identity(), false
}
