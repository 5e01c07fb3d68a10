package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
)

// describeMachine names the hardware, and the file system of dir.
func describeMachine(dir string) string {
	const unknown = "unknown"
	// What cannot be read is printed as unknown: it is no reason to lose the figures.
	cpu, _ := procField("/proc/cpuinfo", "model name")
	kernel, _ := os.ReadFile("/proc/sys/kernel/osrelease")
	mounts, _ := exec.Command("findmnt", "--noheadings", "--output", "FSTYPE", "--target", dir).Output()
	memory := unknown
	if size, err := procMiB("/proc/meminfo", "MemTotal"); err == nil {
		memory = fmt.Sprintf("%.0f GiB", size/1024)
	}
	return fmt.Sprintf("Hardware: %d cores (%s), shared by servers and clients; %s of memory; file system %s; Linux %s; %s %s.",
		runtime.NumCPU(), cmp.Or(cpu, unknown), memory, cmp.Or(strings.Join(strings.Fields(string(mounts)), ", "), unknown),
		cmp.Or(strings.TrimSpace(string(kernel)), unknown), runtime.Version(), runtime.GOARCH)
}
