// Command fitpaths checks wale fit against planted paths. It captures Linux's TCP on each, fits
// the captures of both ends, runs the scenarios that come out, and prints how near they are.
// It shares no code with the estimator: it only runs the command.
//
//	go run ./bench/fitpaths DIR
//
// DIR keeps the captures. Only faithful runs count, and the same command tries the others again.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/wale/wale/harness/results"
)

func main() {
	capture := flag.Bool("capture", true, "make the captures that are missing or degraded")
	fit := flag.Bool("fit", true, "fit the captures, and print the tables")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: go run ./bench/fitpaths [-capture=false] [-fit=false] DIR")
		os.Exit(2)
	}
	if err := check(folder(flag.Arg(0)), *capture, *fit); err != nil {
		fmt.Fprintln(os.Stderr, "fitpaths:", err)
		os.Exit(1)
	}
}

func check(dir folder, capture, fit bool) error {
	var paths []path
	for seed := 1; seed <= pathCount; seed++ {
		paths = append(paths, drawPath(seed))
	}
	if _, err := execute("go", "build", "-o", dir.file("wale"), "github.com/wale/wale/cmd/wale"); err != nil {
		return err
	}
	if capture {
		if _, err := dir.run("linux", sweepOf(paths, "linux-"), "--resume", "--retries", "1000"); err != nil {
			return err
		}
	}
	if !fit {
		return nil
	}
	return compare(dir, paths)
}

// folder holds the binary, the scenarios and their results.
type folder string

func (f folder) file(parts ...string) string {
	return filepath.Join(string(f), filepath.Join(parts...))
}

func (f folder) run(name, scenario string, flags ...string) (*results.Results, error) {
	if err := os.WriteFile(f.file(name+".yaml"), []byte(scenario), 0o644); err != nil {
		return nil, err
	}
	args := append([]string{"run", f.file(name + ".yaml"), "--out", f.file(name)}, flags...)
	if _, err := execute(f.file("wale"), args...); err != nil {
		return nil, err
	}
	return results.Read(f.file(name))
}

func (f folder) simulate(scenario string, flags ...string) (*results.Results, error) {
	outcome, err := f.run("sim", scenario, append(flags, "--mode", "sim")...)
	return outcome, errors.Join(err, os.RemoveAll(f.file("sim")))
}

func execute(program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	command := exec.Command(program, args...)
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %v: %w\n%s", program, args, err, &stderr)
	}
	return string(stdout), nil
}
