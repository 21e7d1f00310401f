package quadrotor

import (
	"reflect"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	shipped "github.com/fmppi/fmppi/params"
)

var airframes = []string{"quadrotor.yaml", "airframes/x3.yaml", "airframes/firefly.yaml", "airframes/crazyflie.yaml"}

// loadRobot returns the recommended settings on one of the airframes, after some changes.
func loadRobot(t *testing.T, airframe string, changes ...func(*quadrotor)) *robot {
	t.Helper()
	var q quadrotor
	for _, name := range []string{"quadrotor.yaml", airframe} {
		text, err := shipped.Files.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		var file yaml.Node
		if err := yaml.Unmarshal(text, &file); err != nil {
			t.Fatal(err)
		}
		values := lookUp(file.Content[0], "/**.ros__parameters")
		if lookUp(values, "robot.mass") == nil {
			t.Fatalf("%s has no robot.mass under /**", name)
		}
		setFields(t, reflect.ValueOf(&q).Elem(), values)
	}
	for _, change := range changes {
		change(&q)
	}
	r, err := q.checked()
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// setFields fills a struct by its param tags. It stands in for the nodes' loader, which a robot cannot import.
func setFields(t *testing.T, target reflect.Value, values *yaml.Node) {
	t.Helper()
	for i := range target.NumField() {
		name, field := target.Type().Field(i).Tag.Get("param"), target.Field(i)
		if name == "" {
			setFields(t, field, values)
		} else if value := lookUp(values, name); value != nil {
			if err := value.Decode(field.Addr().Interface()); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
	}
}

// lookUp follows a dotted name through nested mappings, and returns nil if it is not there.
func lookUp(node *yaml.Node, name string) *yaml.Node {
	key, rest, nested := strings.Cut(name, ".")
	for i := 0; node != nil && i < len(node.Content); i += 2 {
		switch {
		case node.Content[i].Value != key:
		case nested:
			return lookUp(node.Content[i+1], rest)
		default:
			return node.Content[i+1]
		}
	}
	return nil
}
