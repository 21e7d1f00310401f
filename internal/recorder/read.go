package recorder

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// maxFileSize is above the largest that a recorder writes.
const maxFileSize = 257 << 20

// Recording is a file's content.
type Recording struct {
	Header
	Entries []Entry
	// Imu and Odometry are the estimator's inputs.
	Imu      []sensing.Imu
	Odometry []sensing.Odometry
	// CutShort says that the file ends within a record, as after a loss of power.
	CutShort bool
}

// Entry is a tick with what was in use then. Policy is nil before the first.
type Entry struct {
	Tick
	Settings *Settings
	Policy   *Policy
}

// ReadFile reads a recording, or says what is wrong with the file.
func ReadFile(path string) (*Recording, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > maxFileSize {
		return nil, fmt.Errorf("%s: it has %d bytes, and a recording has at most %d", path, info.Size(), maxFileSize)
	}
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize))
	if err != nil {
		return nil, err
	}
	recording, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return recording, nil
}

// Parse reads a recording. Whether its sizes suit a robot is left to the caller.
func Parse(data []byte) (*Recording, error) {
	rest, ok := bytes.CutPrefix(data, []byte(magic))
	file := codec{data: rest, reading: true}
	var written uint64
	if file.word(&written); !ok || file.short {
		return nil, errors.New("it is not an fmppi flight recording")
	}
	if written != version {
		return nil, fmt.Errorf("it is in version %d of the format, and this program reads version %d", written, version)
	}
	var p parser
	for len(file.data) > 0 {
		offset := len(data) - len(file.data)
		var kind uint64
		file.word(&kind)
		length := file.length(0, 1)
		if file.short {
			p.recording.CutShort = true
			break
		}
		if err := p.record(kind, &codec{data: file.data[:length], reading: true}); err != nil {
			return nil, fmt.Errorf("the record at byte %d %w", offset, err)
		}
		file.data = file.data[length:]
	}
	if len(p.recording.Entries) == 0 {
		return nil, errors.New("it holds no ticks")
	}
	return &p.recording, nil
}

type parser struct {
	recording Recording
	settings  *Settings
	policy    *Policy
}

func (p *parser) record(kind uint64, body *codec) error {
	switch kind {
	case headerKind:
		p.recording.fields(body)
	case settingsKind:
		p.settings = &Settings{}
		p.settings.fields(body)
	case policyKind:
		p.policy = &Policy{}
		p.policy.fields(body)
		if err := p.policy.Law.Check(); err != nil {
			return fmt.Errorf("is a damaged policy: %w", err)
		}
	case tickKind:
		if p.settings == nil {
			return errors.New("is a tick with no settings before it")
		}
		entry := Entry{Settings: p.settings, Policy: p.policy}
		entry.fields(body)
		p.recording.Entries = append(p.recording.Entries, entry)
	case imuKind:
		var message sensing.Imu
		imuFields(body, &message)
		p.recording.Imu = append(p.recording.Imu, message)
	case odometryKind:
		var message sensing.Odometry
		odometryFields(body, &message)
		p.recording.Odometry = append(p.recording.Odometry, message)
	}
	if body.short {
		return errors.New("is too short for its fields")
	}
	return nil
}
