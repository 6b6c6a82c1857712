package simd

import (
	"bufio"
	"os"
	"runtime"
	"strings"
	"sync"
)

// Processor returns the processor's name where the system gives it, and else its architecture.
func Processor() string { return processor() }

var processor = sync.OnceValue(func() string {
	file, err := os.Open("/proc/cpuinfo")
	if err != nil {
		return runtime.GOARCH
	}
	defer func() { _ = file.Close() }()
	for lines := bufio.NewScanner(file); lines.Scan(); {
		if key, name, _ := strings.Cut(lines.Text(), ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return runtime.GOARCH
})
