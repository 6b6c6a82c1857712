package reference

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

// siteList is a list of sites that gives its old memory back as it grows.
type siteList struct {
	sites []int64
	block *memory.Block
	// extraBytes is what an entry needs elsewhere.
	extraBytes int
}

func (l *siteList) reserve(entries int) error {
	if entries <= cap(l.sites) {
		return nil
	}
	if err := particles.CheckMemory((8 + l.extraBytes) * entries); err != nil {
		return err
	}
	block, err := memory.Allocate(8 * entries)
	if err != nil {
		return err
	}
	sites := memory.View[int64](block.Bytes)[:len(l.sites)]
	copy(sites, l.sites)
	err = l.free()
	l.sites, l.block = sites, block
	return err
}

func (l *siteList) add(site int) error {
	if len(l.sites) == cap(l.sites) {
		if err := l.reserve(len(l.sites)*3/2 + 1); err != nil {
			return err
		}
	}
	l.sites = append(l.sites, int64(site))
	return nil
}

func (l *siteList) remove(i int) {
	last := len(l.sites) - 1
	l.sites[i], l.sites = l.sites[last], l.sites[:last]
}

func (l *siteList) free() error {
	if l.sites = nil; l.block == nil {
		return nil
	}
	return l.block.Free()
}

// Begin lists the particles in the order of their sites. The prey count as newborn.
func (w *washenberger) Begin(step int64, particles int) error {
	w.began, w.elapsed, w.list.sites = float64(step)*w.stepTime, 0, w.list.sites[:0]
	if w.rules.Ages {
		w.ages, w.list.extraBytes = &ages{born: make([][]float64, w.sites)}, birthBytes
	}
	if err := w.list.reserve(particles); err != nil {
		return err
	}
	for site, prey := range w.prey {
		for range prey + w.predators[site] {
			w.list.sites = append(w.list.sites, int64(site))
		}
		for range prey {
			w.ages.birth(site, w.began)
		}
	}
	return nil
}

// Save implements particles.ParticleLister.
func (w *washenberger) Save(e particles.Encoder) {
	e.Float(w.elapsed)
	for _, site := range w.list.sites {
		e.Int(int(site))
	}
	if w.ages != nil {
		w.ages.save(e)
	}
}

// Load implements particles.ParticleLister.
func (w *washenberger) Load(d *particles.Decoder) error {
	w.elapsed = d.Float(1)
	listed := make([]uint32, w.sites)
	for i := range w.list.sites {
		site := d.Int(0, w.sites-1)
		if listed[site]++; listed[site] > w.prey[site]+w.predators[site] {
			return particles.ErrDamaged
		}
		w.list.sites[i] = int64(site)
	}
	if w.ages != nil {
		w.ages.load(d, w.began+w.elapsed)
	}
	return nil
}

// Tables implements lattice.Reporter.
func (w *washenberger) Tables() []lattice.Table {
	if w.ages == nil {
		return nil
	}
	return []lattice.Table{w.ages.table(w.began + w.elapsed)}
}
