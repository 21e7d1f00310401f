package study

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

// progress draws the progress bar. A study does not fail because its bar cannot be written.
type progress struct {
	mutex       sync.Mutex
	out         io.Writer
	interactive bool
	started     time.Time

	batches, finished int
	label             string
	trials, done      int
}

func (p *progress) begin(c *Context, label string, trials int) {
	if p.started.IsZero() {
		p.started = time.Now()
	}
	p.out, p.interactive, p.label, p.trials, p.done = c.Progress, c.Interactive, label, trials, 0
	p.redraw()
}

func (p *progress) advance() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.done++
	p.redraw()
}

const clearLine = "\r\x1b[K"

func (p *progress) redraw() {
	if p.out != nil && p.interactive {
		_, _ = fmt.Fprint(p.out, clearLine, p.line())
	}
}

func (p *progress) end() {
	switch {
	case p.out == nil:
	case p.interactive:
		_, _ = fmt.Fprint(p.out, clearLine)
	default:
		_, _ = fmt.Fprintln(p.out, p.line())
	}
	p.finished++
}

func (p *progress) line() string {
	const width = 20
	share := float64(p.done) / float64(max(p.trials, 1))
	spansStudy := p.finished < p.batches
	if spansStudy {
		share = (float64(p.finished) + share) / float64(p.batches)
	}
	filled := int(share * width)
	line := fmt.Sprintf("[%s%s] %3.0f%%  %.34s %d/%d", strings.Repeat("#", filled), strings.Repeat("-", width-filled), 100*share, p.label, p.done, p.trials)
	if spansStudy && share > 0 && share < 1 {
		left := time.Duration(float64(time.Since(p.started)) * (1 - share) / share)
		line += fmt.Sprintf(", %s left", left.Round(time.Second))
	}
	return line
}
