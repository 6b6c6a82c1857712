package memory

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestRoomIsTheLeastThatAnyLimitLeaves(t *testing.T) {
	const (
		unified = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		free    = 1000 << 10
	)
	for name, c := range map[string]struct {
		files map[string]string
		want  int
	}{
		"no cgroups": {map[string]string{}, free},
		"a limit above the machine's": {map[string]string{
			"proc/self/cgroup": "0::/\n", "proc/self/mountinfo": unified, "sys/fs/cgroup/memory.max": "9000000\n",
		}, free},
		"a Slurm job with cached files": {map[string]string{
			"proc/self/cgroup": "0::/job_7/step_0/task_0\n", "proc/self/mountinfo": unified,
			"sys/fs/cgroup/job_7/step_0/task_0/memory.max": "max\n",
			"sys/fs/cgroup/job_7/memory.max":               "5000\n",
			"sys/fs/cgroup/job_7/memory.current":           "4000\n",
			"sys/fs/cgroup/job_7/memory.stat":              "anon 1000\ninactive_file 2000\nactive_file 1000\n",
		}, 4000},
		"a container on version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n",
			"proc/self/mountinfo": "34 31 0:31 /other /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu,cpuacct\n" +
				"35 31 0:32 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "700\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 1\ntotal_inactive_file 200\n",
		}, 2500},
		"a group that is over its limit": {map[string]string{
			"proc/self/cgroup": "0::/\n", "proc/self/mountinfo": unified,
			"sys/fs/cgroup/memory.max": "100\n", "sys/fs/cgroup/memory.current": "200\n",
		}, 0},
	} {
		files := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 2000 kB\nMemAvailable:    1000 kB\n")}}
		for path, text := range c.files {
			files[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (systemFiles{files}).budget(); got.Bytes != c.want || strings.Contains(got.Limit, "cgroup") != (c.want != free) {
			t.Errorf("%s: got %+v, want %d bytes", name, got, c.want)
		}
	}
}

func TestThisMachineHasRoom(t *testing.T) {
	if budget := Available(); budget.Bytes <= 0 || budget.Bytes == Unknown {
		t.Errorf("got %+v", budget)
	}
}

func TestFormat(t *testing.T) {
	for bytes, want := range map[int]string{0: "0 bytes", 999_600: "1 MB", 1 << 31: "2.15 GB", 1 << 37: "137 GB", Unknown: "9.22 EB"} {
		if got := Format(bytes); got != want {
			t.Errorf("%d: got %q, want %q", bytes, got, want)
		}
	}
}
