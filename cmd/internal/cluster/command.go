//go:build mpi

package cluster

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/section"
)

type verb int

const (
	quit verb = iota
	check
	open
	reset
	begin
	measure
	advance
	read
	write
	closeEngine
	runTasks
	countOnCards
	countWork
	pick
	findFile
	sumFile
	readFile
	writeFile
)

// command is what rank 0 asks of all ranks. Each verb uses the fields named after its method's arguments.
type command struct {
	Verb      verb
	Request   *request           `json:",omitempty"`
	Device    *int               `json:",omitempty"`
	Densities map[string]float64 `json:",omitempty"`
	Seed      uint64             `json:",omitempty"`
	Steps     int64              `json:",omitempty"`
	// Measured says which rows of an advance are not nil.
	Measured     []bool        `json:",omitempty"`
	First, Count int           `json:",omitempty"`
	Grid         *section.Grid `json:",omitempty"`
	File         *sharedFile   `json:",omitempty"`
}

// broadcastCommand sends a command from rank 0 to all others.
func (j *job) broadcastCommand(c command) error {
	text, err := json.Marshal(c)
	if err != nil {
		return j.fail(err)
	}
	if err := j.broadcast(memory.View[byte]([]uint64{uint64(len(text))})); err != nil {
		return err
	}
	return j.broadcast(text)
}

func (j *job) receiveCommand() (c command, err error) {
	length := make([]uint64, 1)
	if err := j.broadcast(memory.View[byte](length)); err != nil {
		return c, err
	}
	text := make([]byte, length[0])
	if err := j.broadcast(text); err != nil {
		return c, err
	}
	if err = json.Unmarshal(text, &c); c.File != nil {
		c.File.Path, c.File.Probe = string(c.File.RawPaths[0]), string(c.File.RawPaths[1])
	}
	return c, err
}

// serve executes rank 0's commands until it is told to quit.
func (j *job) serve() error {
	var part *slabs
	for {
		c, err := j.receiveCommand()
		if err != nil || c.Verb == quit {
			return err
		}
		switch c.Verb {
		case check:
			_, err = gather(j.comm, j.checkRequest(c.Request))
		case open:
			part, err = j.openRequest(c.Request)
		case runTasks:
			err = j.serveTasks()
		case countOnCards:
			err = j.countOnCard(c.Device)
		case findFile:
			err = j.findFile(*c.File)
		case sumFile:
			_, err = j.sumFile(*c.File)
		default:
			err = part.execute(c)
		}
		if err != nil && !errors.Is(err, errReported) {
			return err
		}
	}
}

// execute is the counterpart of engine's methods on the other ranks.
func (s *slabs) execute(c command) error {
	switch c.Verb {
	case reset:
		s.tentative = true // A formula may have no value on one rank's sites, which is the user's mistake.
		return s.endStart(s.plan.Reset(s.local, c.Densities, c.Seed))
	case begin:
		return s.endStart(s.local.Begin(c.Seed, c.Steps))
	case measure:
		return s.job.endCommand(s.local.Measure(s.rowsFor([]bool{true})[0]))
	case advance:
		_, err := s.local.Advance(c.Steps, s.rowsFor(c.Measured))
		return s.job.endCommand(err)
	case read:
		return s.sendPiece(c.First, c.Count)
	case write:
		return s.receivePiece(c.First, c.Count)
	case pick:
		_, err := s.pick(*c.Grid)
		return err
	case readFile:
		return s.readFile(*c.File)
	case writeFile:
		return s.writeFile(*c.File)
	case countWork:
		_, err := s.sumWork()
		return err
	case closeEngine:
		return s.job.endCommand(s.local.Close())
	default:
		return fmt.Errorf("unknown order %d: all ranks must run the same lotka-mpi", c.Verb)
	}
}

func (s *slabs) rowsFor(measured []bool) [][]float64 {
	rows := make([][]float64, len(measured))
	for i, wanted := range measured {
		if wanted {
			rows[i] = s.plan.NewRow()
		}
	}
	return rows
}
