package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// procField returns the first value of a name in a file of "name: value" lines.
func procField(path, name string) (string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value), nil
		}
	}
	return "", fmt.Errorf("%s has no %s", path, name)
}

func procMiB(path, name string) (float64, error) {
	value, err := procField(path, name)
	if err != nil {
		return 0, err
	}
	kib, err := strconv.ParseFloat(strings.TrimSuffix(value, " kB"), 64)
	return kib / 1024, err
}

// residentMiB returns one of the sizes in a process's status, such as VmRSS or RssAnon.
func residentMiB(pid int, name string) (float64, error) {
	return procMiB(fmt.Sprintf("/proc/%d/status", pid), name)
}

// familyMiB adds up the processes whose command line names a file in dir.
// A page that they share counts once.
func familyMiB(dir string) (total float64, err error) {
	processes, err := filepath.Glob("/proc/[0-9]*")
	if err != nil {
		return 0, err
	}
	for _, process := range processes {
		// One that has ended meanwhile has no command line.
		if command, _ := os.ReadFile(process + "/cmdline"); bytes.Contains(command, []byte(dir+"/")) {
			size, err := procMiB(process+"/smaps_rollup", "Pss")
			if err != nil {
				return 0, err
			}
			total += size
		}
	}
	if total == 0 {
		return 0, fmt.Errorf("no process names a file in %s", dir)
	}
	return total, nil
}

// peakMiB returns the most anonymous memory that a process held while work ran.
// Mapped files are left out: the kernel takes those pages back at will.
func peakMiB(pid int, work func() error) (peak float64, err error) {
	done := make(chan error, 1)
	go func() { done <- work() }()
	tick := time.NewTicker(5 * time.Millisecond)
	defer tick.Stop()
	for {
		size, err := residentMiB(pid, "RssAnon")
		if err != nil {
			return 0, err
		}
		peak = max(peak, size)
		select {
		case err := <-done:
			return peak, err
		case <-tick.C:
		}
	}
}

// awaitIdle returns once a process has used no processor time for half a second.
func awaitIdle(ctx context.Context, pid int) error {
	for last := ""; ; {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		if err != nil {
			return err
		}
		const userTime, systemTime = 11, 12 // counted from after the command's name
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		used := fields[userTime] + " " + fields[systemTime]
		if used == last {
			return nil
		}
		last = used
		if err := pause(ctx, 500*time.Millisecond); err != nil {
			return err
		}
	}
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
