package particles

// The versions of the random streams. One goes up whenever a seed comes to give another run.
const (
	WashenbergerStream = 1
	GeramiStream       = 1
)
