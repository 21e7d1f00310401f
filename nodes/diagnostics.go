//go:build ros

package nodes

import (
	"time"

	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// diagnosticsPublisher shows a loop's health, on /diagnostics and in the log. It belongs to the admin loop.
type diagnosticsPublisher struct {
	host      *host.LinkNode
	publisher *ros.Publisher[msg.DiagnosticArray]
	listing   diagnostics.Listing
	published time.Time
	mode      wire.Mode
	throttle  diagnostics.Throttle
	// refusals come from the control loop one by one, as a report shows only the last.
	refusals    chan string
	lastRefusal string
}

const diagnosticsPeriod = time.Second

var severities = [...]ros.Severity{faults.OK: ros.Info, faults.Warn: ros.Warning, faults.Error: ros.Error}

func newDiagnosticsPublisher(h *host.LinkNode, robotType string) *diagnosticsPublisher {
	d := &diagnosticsPublisher{
		host: h, refusals: make(chan string, 256),
		publisher: ros.Advertise[msg.DiagnosticArray](h.Node, "/diagnostics", ros.QoS{Depth: 4}),
	}
	d.publisher.Message.Status = []msg.DiagnosticStatus{{Name: h.Name(), HardwareID: robotType}}
	return d
}

// refused has a refusal logged. It is for the control loop, and never waits.
func (d *diagnosticsPublisher) refused(reason string) {
	if reason != d.lastRefusal && len(d.refusals) < cap(d.refusals) {
		d.lastRefusal = reason
		d.refusals <- reason
	}
}

func (d *diagnosticsPublisher) log(warning faults.Warning) {
	if d.throttle.Admits(warning.Text, time.Now()) {
		d.host.Log(severities[warning.Level], "%s", warning.Text)
	}
}

// update publishes once a period, and at once when the mode or the level changes.
func (d *diagnosticsPublisher) update(report diagnostics.Report) {
	for range len(d.refusals) {
		d.log(faults.OrderRefused.Warning(<-d.refusals))
	}
	for _, warning := range report.Warnings {
		d.log(warning)
	}
	status := &d.publisher.Message.Status[0]
	changed := report.Mode != d.mode || uint8(report.Level) != status.Level
	if !changed && time.Since(d.published) < diagnosticsPeriod-host.AdminPeriod/2 {
		return
	}
	d.mode, d.published = report.Mode, time.Now()
	status.Level, status.Message, status.Values = uint8(report.Level), report.Summary, status.Values[:0]
	if !d.publisher.Heard() {
		return
	}
	collections, allocated := d.host.Garbage()
	report.List(&d.listing).AddCount("garbage_collections", collections)
	d.listing.AddCount("allocated_bytes", allocated)
	for _, value := range d.listing.Values {
		status.Values = append(status.Values, msg.KeyValue(value))
	}
	status.Values = append(append(status.Values, d.host.Realtime()...), d.host.Wiring...)
	d.publisher.Message.Header.Stamp, _ = d.host.Clock.Now()
	d.host.Report(d.publisher.Publish())
}
