//go:build ros

package nodes

import (
	"time"

	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/ros"
	"github.com/fmppi/fmppi/internal/ros/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

// diagnostics shows a loop's health, on /diagnostics and in the log. It belongs to the admin loop.
type diagnostics struct {
	host      *host.Host
	publisher *ros.Publisher[msg.DiagnosticArray]
	listing   control.Listing
	published time.Time
	mode      control.Mode
	// logged is when each warning last was, by name.
	logged map[string]time.Time
}

const (
	diagnosticsPeriod = time.Second
	// reminderPeriod is how soon a warning is logged again.
	reminderPeriod = time.Minute
)

var severities = [...]ros.Severity{control.OK: ros.Info, control.Warn: ros.Warning, control.Error: ros.Error}

func newDiagnostics(h *host.Host, robotType string) *diagnostics {
	d := &diagnostics{
		host: h, logged: map[string]time.Time{},
		publisher: ros.Advertise[msg.DiagnosticArray](h.Node, "/diagnostics", ros.QoS{Depth: 4}),
	}
	d.publisher.Message.Status = []msg.DiagnosticStatus{{Name: h.Name(), HardwareID: robotType}}
	return d
}

// tend publishes once a period, and at once when the mode or the level changes.
func (d *diagnostics) tend(news control.Diagnostics) {
	for _, warning := range news.Warnings {
		if time.Since(d.logged[warning.Name]) > reminderPeriod {
			d.logged[warning.Name] = time.Now()
			d.host.Log(severities[warning.Level], "%s", warning.Text)
		}
	}
	status := &d.publisher.Message.Status[0]
	changed := news.Mode != d.mode || uint8(news.Level) != status.Level
	if !changed && time.Since(d.published) < diagnosticsPeriod-host.TendPeriod/2 {
		return
	}
	d.mode, d.published = news.Mode, time.Now()
	status.Level, status.Message, status.Values = uint8(news.Level), news.Summary, status.Values[:0]
	if !d.publisher.Heard() {
		return
	}
	collections, allocated := d.host.Garbage()
	news.List(&d.listing).AddCount("garbage_collections", collections)
	d.listing.AddCount("allocated_bytes", allocated)
	for _, value := range d.listing.Values {
		status.Values = append(status.Values, msg.KeyValue(value))
	}
	d.publisher.Message.Header.Stamp, _ = d.host.Clock.Now()
	d.host.Report(d.publisher.Publish())
}
