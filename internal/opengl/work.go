package opengl

// Work counts what a context has asked of its device.
type Work struct {
	// Dispatches and Groups are counted as the driver gets them.
	Dispatches, Groups int64
	// Reads is the number of times that the host has waited for data.
	Reads int64
	// Bytes is the traffic with the device's memory that the engine has reckoned for its dispatches.
	Bytes int64
}

// Since returns the work that has been added to an earlier count.
func (w Work) Since(earlier Work) Work {
	return Work{w.Dispatches - earlier.Dispatches, w.Groups - earlier.Groups, w.Reads - earlier.Reads, w.Bytes - earlier.Bytes}
}

// CountBytes adds to Work.Bytes what some dispatches read from the device's memory and write to it,
// leaving out what the cache serves.
func (c *Context) CountBytes(bytes int) { c.work.Bytes += int64(bytes) }

// Work returns the counts since the device was opened, or nothing once it is closed.
func (d *Device) Work() Work {
	if d.context == nil {
		return Work{}
	}
	return d.context.work
}

// DryRun makes all later dispatches count as work without being run. The buffers are then worthless.
func (d *Device) DryRun() { d.context.dry = true }

// GroupBudget returns the most that each of so many work groups may cost, in the units of Program.Cost,
// for enough of them to fill a large card to fit in one submission. A lone one has only part of a GPU to run on.
func GroupBudget(groups int) int { return submissionBudget / min(max(groups, 32), 256) }
