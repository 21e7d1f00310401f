package recorder

import (
	"encoding/binary"
	"io"
	"sync/atomic"

	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// pages is how many parts a ring has. When all are full, the oldest is emptied.
const pages = 16

// tickRoom is the bytes set aside for a tick, so that a sensor that starts late makes it allocate nothing.
const tickRoom = 1 << 14

// ring holds records. Each page starts with the settings and the policy in use, so any can come first.
type ring struct {
	pages  [pages][]byte
	newest int
	header Header
}

func newRing(size int) *ring {
	r := &ring{}
	memory, pageSize := make([]byte, size), size/pages
	for i := 0; i < size; i += 4096 {
		memory[i] = 1 // have the system map the memory now, and not in flight
	}
	for i := range r.pages {
		r.pages[i] = memory[i*pageSize:][:0:pageSize]
	}
	return r
}

// Recorder fills one ring while another is written out. Its methods serve one goroutine, never wait,
// and in steady state allocate nothing. Only Take may be called from any.
type Recorder struct {
	live        *ring
	spare, full atomic.Pointer[ring]
	// The last record of each kind.
	settings, policy, tick, input codec
}

// New returns a recorder whose recordings take at most size bytes. It takes twice that memory.
func New(size int) *Recorder {
	r := &Recorder{live: newRing(size)}
	r.tick.data = make([]byte, 0, tickRoom)
	r.live.header.FromStart = true
	r.spare.Store(newRing(size))
	return r
}

// Settings records those of the ticks to come.
func (r *Recorder) Settings(settings *Settings) {
	r.settings.begin(settingsKind)
	settings.fields(&r.settings)
	r.add(r.settings.end())
}

// Policy records that of the ticks to come.
func (r *Recorder) Policy(policy *Policy) {
	r.policy.begin(policyKind)
	policy.fields(&r.policy)
	r.add(r.policy.end())
}

// Tick records a step.
func (r *Recorder) Tick(tick *Tick) {
	r.tick.begin(tickKind)
	tick.fields(&r.tick)
	r.add(r.tick.end())
}

// Imu records an input of the estimator.
func (r *Recorder) Imu(message *sensing.Imu) {
	r.input.begin(imuKind)
	imuFields(&r.input, message)
	r.add(r.input.end())
}

// Odometry records an input of the estimator.
func (r *Recorder) Odometry(message *sensing.Odometry) {
	r.input.begin(odometryKind)
	odometryFields(&r.input, message)
	r.add(r.input.end())
}

func (r *Recorder) add(record []byte) {
	live := r.live
	if live.add(record) || len(record) > cap(live.pages[0])/2 {
		return
	}
	live.newest = (live.newest + 1) % pages
	live.header.FromStart = live.header.FromStart && live.newest != 0
	r.startPage()
	live.add(record)
}

func (r *Recorder) startPage() {
	r.live.pages[r.live.newest] = r.live.pages[r.live.newest][:0]
	r.live.add(r.settings.data)
	r.live.add(r.policy.data)
}

// add reports whether the record fits the newest page.
func (r *ring) add(record []byte) bool {
	page := &r.pages[r.newest]
	if len(record) > cap(*page)-len(*page) {
		return false
	}
	*page = append(*page, record...)
	return true
}

// Cut ends a recording and begins the next. It reports false while the last has not been written.
func (r *Recorder) Cut(reason string) bool {
	next := r.spare.Swap(nil)
	if next == nil {
		return false
	}
	r.live.header.Reason = reason
	r.full.Store(r.live)
	r.live = next
	r.startPage()
	return true
}

// Take calls use with the recording that has been cut, if there is one, and then frees it.
func (r *Recorder) Take(use func(reason string, write func(io.Writer) error)) {
	full := r.full.Swap(nil)
	if full == nil {
		return
	}
	use(full.header.Reason, full.write)
	for i := range full.pages {
		full.pages[i] = full.pages[i][:0]
	}
	full.newest, full.header = 0, Header{}
	r.spare.Store(full)
}

func (r *ring) write(w io.Writer) error {
	var header codec
	header.begin(headerKind)
	r.header.fields(&header)
	if _, err := w.Write(append(binary.LittleEndian.AppendUint64([]byte(magic), version), header.end()...)); err != nil {
		return err
	}
	for i := range pages {
		if _, err := w.Write(r.pages[(r.newest+1+i)%pages]); err != nil {
			return err
		}
	}
	return nil
}
