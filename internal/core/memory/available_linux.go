package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Available returns the least that the machine, the process's cgroups and `ulimit -v` leave. Swap
// does not count, since every step touches the whole lattice.
func Available() Budget {
	files := systemFiles{os.DirFS("/")}
	budget := files.budget()
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) == nil && limit.Cur < Unknown {
		mapped, _ := files.number("proc/self/status", "VmSize:")
		budget.lower(int(limit.Cur)-mapped<<10, "ulimit -v")
	}
	return budget
}

func (r *Budget) lower(bytes int, limit string) {
	if bytes < r.Bytes {
		*r = Budget{max(bytes, 0), limit}
	}
}

// systemFiles is the root of the file system.
type systemFiles struct{ fs.FS }

// controller names the files of one version of cgroups, and the keys of the page cache in memory.stat.
type controller struct {
	limit, usage string
	cache        [2]string
}

func (f systemFiles) budget() Budget {
	budget := Budget{Unknown, machineLimit}
	if kiB, ok := f.number("proc/meminfo", "MemAvailable:"); ok {
		budget.Bytes = kiB << 10
	}
	for line := range strings.Lines(f.text("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		switch {
		case len(fields) < 3:
		case fields[1] == "":
			f.applyGroups(&budget, f.folders("cgroup2", "", fields[2]),
				controller{"memory.max", "memory.current", [2]string{"active_file", "inactive_file"}})
		case listed(fields[1], "memory"):
			f.applyGroups(&budget, f.folders("cgroup", "memory", fields[2]),
				controller{"memory.limit_in_bytes", "memory.usage_in_bytes", [2]string{"total_active_file", "total_inactive_file"}})
		}
	}
	return budget
}

func (f systemFiles) applyGroups(budget *Budget, folders []string, c controller) {
	for _, folder := range folders {
		limit, limited := f.number(path.Join(folder, c.limit), "")
		if !limited {
			continue
		}
		used, _ := f.number(path.Join(folder, c.usage), "")
		for _, key := range c.cache { // The kernel gives cached files up before it kills.
			cached, _ := f.number(path.Join(folder, "memory.stat"), key)
			used -= cached
		}
		budget.lower(limit-max(used, 0), "the job's memory limit (cgroup)")
	}
}

// folders returns those of a group and its visible ancestors: Slurm limits the job, not the task.
func (f systemFiles) folders(fileSystem, option, group string) []string {
	var folders []string
	for line := range strings.Lines(f.text("proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		mount, kind := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(kind) < 3 || kind[0] != fileSystem || option != "" && !listed(kind[2], option) {
			continue
		}
		// A container mounts only its own part of the hierarchy.
		root, point := mount[3], strings.TrimPrefix(mount[4], "/")
		inside, ok := strings.CutPrefix(group+"/", strings.TrimSuffix(root, "/")+"/")
		if !ok {
			continue
		}
		for inside = path.Clean("/" + inside); inside != "/"; inside = path.Dir(inside) {
			folders = append(folders, path.Join(point, inside))
		}
		folders = append(folders, point)
	}
	return folders
}

func listed(list, name string) bool { return slices.Contains(strings.Split(list, ","), name) }

// text is empty for a file that cannot be read: a limit that is hidden cannot be honoured.
func (f systemFiles) text(name string) string {
	data, _ := fs.ReadFile(f, name)
	return string(data)
}

// number returns the one that follows key on a line, or with an empty key the file's only one.
func (f systemFiles) number(name, key string) (int, bool) {
	for line := range strings.Lines(f.text(name)) {
		if fields := strings.Fields(line); len(fields) == 1 && key == "" || len(fields) > 1 && fields[0] == key {
			value, err := strconv.Atoi(fields[min(1, len(fields)-1)])
			return value, err == nil
		}
	}
	return 0, false
}
