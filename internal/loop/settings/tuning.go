package settings

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
)

// tuning is one parameter's value at a node's start, and now.
type tuning struct {
	From json.RawMessage `json:"from"`
	To   any             `json:"to"`
}

func (c *Config) startedAs(name string) json.RawMessage {
	value, _ := c.started.Get(name)
	text, _ := json.Marshal(value) // the values are finite
	return text
}

func (c *Config) describeTuning() string {
	tuned := map[string]tuning{}
	for _, name := range c.Values.Changed(c.started) {
		value, _ := c.Values.Get(name)
		tuned[name] = tuning{c.startedAs(name), value}
	}
	if len(tuned) == 0 {
		return ""
	}
	text, _ := json.Marshal(tuned) // the values are finite
	return string(text)
}

// Retuned returns the changes that repeat another run's Tuned. It leaves out a parameter that this run started with
// another value of, as whoever edited the file meant that value.
func (c *Config) Retuned(text string) (changes map[string]any, err error) {
	if text == "" {
		return nil, nil
	}
	var tuned map[string]tuning
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&tuned); err != nil {
		return nil, fmt.Errorf("the tuned parameters are not a JSON object: %w", err)
	}
	changes = map[string]any{}
	for name, t := range tuned {
		if _, known := c.Values.Get(name); known && bytes.Equal(t.From, c.startedAs(name)) {
			changes[name] = t.To
		}
	}
	return changes, nil
}
