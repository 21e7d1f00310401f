//go:build ros

// Doctor watches a running system for a few seconds, and says what is wrong with it. `fmppi doctor` runs this program.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/fmppi/fmppi/internal/doctor"
	"github.com/fmppi/fmppi/internal/text"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// The exit statuses.
const healthy, unhealthy, badInput, interrupted = 0, 1, 2, 130

const usage = "usage: doctor [--namespace NAMESPACE] [--seconds SECONDS] [--json] [--ros-args ...]"

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	options, asJSON, rosArgs, err := parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Println(usage)
		return healthy
	} else if err != nil {
		return fail(fmt.Errorf("%w\n%s", err, usage))
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	quietly := []string{"--ros-args", "--disable-external-lib-logs", "--disable-rosout-logs", "--"}
	node, err := ros.NewNode(fmt.Sprint(doctor.NodePrefix, os.Getpid()), append(quietly, rosArgs...))
	if err != nil {
		return fail(err)
	}
	seen := doctor.NewObservation(options, environment(), now())
	if err := errors.Join(watch(ctx, node, seen), node.Close()); ctx.Err() != nil {
		return interrupted
	} else if err != nil {
		return fail(err)
	}
	result := seen.Judge()
	if err := show(result, asJSON); err != nil {
		return fail(err)
	}
	if !result.Healthy {
		return unhealthy
	}
	return healthy
}

func parse(args []string) (options doctor.Options, asJSON bool, rosArgs []string, err error) {
	if i := slices.Index(args, "--ros-args"); i >= 0 {
		args, rosArgs = args[:i], args[i:]
	}
	flags := flag.NewFlagSet("doctor", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&options.Namespace, "namespace", "", "")
	flags.Float64Var(&options.Seconds, "seconds", doctor.DefaultSeconds, "")
	flags.BoolVar(&asJSON, "json", false, "")
	if err = flags.Parse(args); err == nil && flags.NArg() > 0 {
		err = fmt.Errorf("unknown argument %s", flags.Arg(0))
	}
	return options, asJSON, rosArgs, cmp.Or(err, options.Check())
}

// environment lists the variables that decide which nodes can be discovered.
func environment() []string {
	settings := []string{"ROS_DOMAIN_ID=" + cmp.Or(os.Getenv("ROS_DOMAIN_ID"), "0")}
	for _, name := range []string{"RMW_IMPLEMENTATION", "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_LOCALHOST_ONLY", "ROS_DISCOVERY_SERVER"} {
		if value := os.Getenv(name); value != "" {
			settings = append(settings, name+"="+value)
		}
	}
	return settings
}

func show(result doctor.Result, asJSON bool) error {
	if !asJSON {
		_, err := io.WriteString(os.Stdout, result.Text())
		return err
	}
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}

// fail is for whatever keeps the system from being examined, which says nothing of its health.
func fail(err error) int {
	fmt.Fprintln(os.Stderr, "error:", text.Lines(err.Error()))
	return badInput
}
