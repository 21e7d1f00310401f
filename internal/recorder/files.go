package recorder

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"
)

// recordingNames matches the files that Save writes, and sorts them by age.
const recordingNames = "flight-????????T??????.???Z-*.fmppirec"

// Save writes a recording into a directory, or into the default one if that is empty, and returns its path.
// Of the recordings there, it keeps only so many of the newest.
func Save(directory string, keep int, reason string, write func(io.Writer) error) (string, error) {
	directory, err := recordingDirectory(directory)
	if err != nil {
		return "", fmt.Errorf("no flight recording was written: %w: check recorder.directory", err)
	}
	// The process id keeps apart the robots of one host.
	name := fmt.Sprintf("flight-%s-%d-%s.fmppirec", time.Now().UTC().Format("20060102T150405.000Z"), os.Getpid(), reason)
	file, err := os.Create(filepath.Join(directory, name))
	if err == nil {
		err = errors.Join(write(file), file.Sync(), file.Close())
	}
	if err != nil {
		return "", fmt.Errorf("no flight recording was written: %w: check recorder.directory", err)
	}
	return file.Name(), pruneRecordings(directory, keep)
}

func recordingDirectory(directory string) (string, error) {
	if directory == "" {
		home := os.Getenv("ROS_HOME")
		if home == "" {
			user, err := os.UserHomeDir()
			if err != nil {
				return "", err
			}
			home = filepath.Join(user, ".ros")
		}
		directory = filepath.Join(home, "fmppi")
	}
	return directory, os.MkdirAll(directory, 0o750)
}

// pruneRecordings deletes all but the newest. A recording that has been renamed is left alone.
func pruneRecordings(directory string, keep int) error {
	entries, err := os.ReadDir(directory)
	for i := len(entries) - 1; i >= 0; i-- {
		if ours, _ := filepath.Match(recordingNames, entries[i].Name()); !ours {
			continue
		}
		if keep--; keep < 0 {
			err = errors.Join(err, os.Remove(filepath.Join(directory, entries[i].Name())))
		}
	}
	return err
}
