package sim

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// Group is a set of keys that commands offer together. Groups can be joined with |.
type Group int

// The groups of keys.
const (
	ModelKeys    Group = 1 << iota // set
	LatticeKeys                    // dim, size
	WorldKeys                      // landscape, edges, spacing
	StartKeys                      // start, init
	TimeKeys                       // time, sample
	DecadeKeys                     // samples-per-decade
	SeedKeys                       // seed
	ReplicaKeys                    // replicas, replica
	NumericsKeys                   // dt, precision, method
	BackendKeys                    // backend, threads, device, simd, dispatch, block-limit
	FolderKeys                     // out, force, snapshot-every, no-digest and the checkpoints'
	SpreadKeys                     // those that only spread has

	// RunKeys are those of lotka run.
	RunKeys = SpreadKeys - 1
)

// NoReplicas is the value of replicas that asks for an ordinary run.
const NoReplicas = "none"

// Key is a setting by the name that flags and run files give it.
type Key struct {
	Name  string
	Group Group
	// Help is one line, in which back quotes mark what the value stands for.
	Help string
	// Switch marks a key that is true or false.
	Switch bool

	set func(s *Settings, text value) error
}

// Keys lists every key.
func Keys() []Key {
	return append([]Key{
		{"set", ModelKeys, "a model parameter as `name=value`: a number, a formula of t, or [one,for,each,kind]; repeatable", false, setParameters},
		{"dim", LatticeKeys, "the dimension `D`: 1, 2 or 3 (default: the model's)", false,
			func(s *Settings, v value) (err error) { s.Dim, err = v.whole(1, 3); return }},
		{"size", LatticeKeys, "the side `L`, or all sides as in 512x256x64 (default 128 in 3D, 512 in 2D, 4096 in 1D)", false, setSize},
		{"landscape", WorldKeys, "each site's kind, from a `FORMULA` of x, y, z and random(), or from a .png, a .npy or a run's folder, which set the size", false, setLandscape},
		{"edges", WorldKeys, "the `words` periodic (default), closed or, for equations, fixed; or one of them for each axis, x first", false, setEdges},
		{"spacing", WorldKeys, "the equations' distance `H` between neighbours (default 1)", false,
			func(s *Settings, v value) (err error) { s.Spacing, err = v.positive(); return }},
		{"start", StartKeys, "the initial `values`: densities, as in prey=1,predators=0.03, or for equations numbers and formulas of x, y, z and random(); each replaces that of its name in a run file", false, setStart},
		{"init", StartKeys, "the initial state from a `FILE.npy`, or the last one of the run in a folder; it also sets the size", false,
			func(s *Settings, v value) (err error) { s.Init, err = v.nonEmpty(); return }},
		{"time", TimeKeys, "the run's length `T` in the model's time units (default 1000)", false,
			func(s *Settings, v value) error { t, err := v.notNegative(); s.Time = &t; return err }},
		{"sample", TimeKeys, "the time `S` between rows of the series (default 1)", false,
			func(s *Settings, v value) (err error) { s.Sample, err = v.positive(); return }},
		{"samples-per-decade", DecadeKeys, "`N` rows in each decade of t, evenly spaced in log t, in place of --sample", false,
			func(s *Settings, v value) (err error) {
				s.SamplesPerDecade, err = v.whole(1, MaxSamplesPerDecade)
				return
			}},
		{"seed", SeedKeys, "the seed `N`, 64 bits (default: drawn and recorded)", false,
			func(s *Settings, v value) error { seed, err := v.seed(); s.Seed = &seed; return err }},
		{"replicas", ReplicaKeys, "`N` independent lattices, whose means make the series, or none (default)", false, setReplicas},
		{"replica", ReplicaKeys, "only replica `K` of the seed's ensemble, as an ordinary run", false,
			func(s *Settings, v value) (err error) { s.Replica, err = v.whole(1, MaxReplicaNumber); return }},
		{"dt", NumericsKeys, "the step `X`: 1/8, 1/16, 1/32 or 1/64 of a Monte Carlo step, or time for the equations", false,
			func(s *Settings, v value) (err error) { s.Numerics.Dt, err = v.positive(); return }},
		{"precision", NumericsKeys, "the `bits` of the equations' numbers: 32 (default) or 64", false, setPrecision},
		{"method", NumericsKeys, "the equations' `integrator`: rk4 (default) or euler", false,
			func(s *Settings, v value) (err error) { s.Numerics.Method, err = v.word(); return }},
		{"backend", BackendKeys, "the back end's `name`: auto (default), gpu, cpu or reference", false, setBackend},
		{"threads", BackendKeys, "`N` threads on the cpu back end (default: all cores)", false,
			func(s *Settings, v value) (err error) { s.Threads, err = v.whole(1, choose.MaxThreads); return }},
		{"device", BackendKeys, "the GPU with number `N` in 'lotka devices' (default: the best)", false,
			func(s *Settings, v value) error { n, err := v.whole(0, math.MaxInt16); s.Device = &n; return err }},
		{"simd", BackendKeys, "the instruction `set`: auto (default), avx512, avx2 or none", false,
			func(s *Settings, v value) error { set, err := v.word(); s.SIMD = simd.Set(set); return err }},
		{"dispatch", BackendKeys, "the `way` in which the GPU takes a step: fused, split, or auto (default), which times both", false, setDispatch},
		{"block-limit", BackendKeys, "split the lattice on the GPU into storage blocks of at most `BYTES` (default: the driver's limit)", false,
			func(s *Settings, v value) (err error) { s.BlockLimit, err = v.whole(1, 1<<40); return }},
		{"out", FolderKeys, "the run's folder `DIR` (default: a new one under out/)", false,
			func(s *Settings, v value) (err error) { s.Out, err = v.nonEmpty(); return }},
		{"force", FolderKeys, "replace an earlier run in that folder", true,
			func(s *Settings, v value) (err error) { s.Force, err = v.truth(); return }},
		{"snapshot-every", FolderKeys, "store the state in snapshots/ every `T` time units", false,
			func(s *Settings, v value) (err error) { s.SnapshotEvery, err = v.positive(); return }},
		{"checkpoint-every", FolderKeys, "the `duration` between checkpoints (default 10m)", false,
			func(s *Settings, v value) (err error) { s.CheckpointEvery, err = v.duration(); return }},
		{"no-checkpoint", FolderKeys, "write no checkpoint, not even at the end", true,
			func(s *Settings, v value) (err error) { s.NoCheckpoint, err = v.truth(); return }},
		{"no-digest", FolderKeys, "leave state_digest out of run.json, which saves a serial pass over the lattice", true,
			func(s *Settings, v value) (err error) { s.NoDigest, err = v.truth(); return }},
		{"wall-time", FolderKeys, "stop with a checkpoint before this `duration` is over, as in 23h30m or 23:30:00", false,
			func(s *Settings, v value) (err error) { s.WallTime, err = v.duration(); return }},
	}, spreadKeys()...)
}

// Words lists the values of a key that takes one of a few.
func (k Key) Words() []string {
	return map[string][]string{
		"edges":     landscape.EdgeNames(),
		"precision": {"32", "64"},
		"method":    {model.RK4, model.Euler},
		"backend":   {string(backend.Auto), string(backend.GPU), string(backend.CPU), string(backend.Reference)},
		"simd":      {string(simd.Auto), string(simd.AVX512), string(simd.AVX2), string(simd.None)},
		"dispatch":  {string(backend.Timed), string(backend.Fused), string(backend.Split)},
	}[k.Name]
}

// Set gives a key the value that text spells. The key may be in any letter case, with _ for -.
// Whole numbers may be written as 1e6 or 100.0, and other numbers as 1/16.
func (s *Settings) Set(key, text string) error {
	var names []string
	for _, known := range Keys() {
		if strings.EqualFold(known.Name, strings.ReplaceAll(key, "_", "-")) {
			return known.set(s, value{known.Name, text})
		}
		names = append(names, known.Name)
	}
	return usage.Unknown("setting", key, names)
}

// SetParameter gives a model parameter a value, in place of any that it had.
func (s *Settings) SetParameter(name, text string) {
	var known []string
	if s.Model != nil {
		for _, parameter := range s.Model.Parameters {
			known = append(known, parameter.Name)
		}
	}
	setByName(&s.Parameters, name, text, known)
}

func (s *Settings) ownColumns() []string {
	if s.Model == nil || s.Model.Source == nil {
		return nil
	}
	return s.Model.Source.Columns()
}

func (s *Settings) setDensity(name string, density float64) {
	deleteByName(s.StartFormulas, name, s.ownColumns())
	setByName(&s.Start, name, density, s.ownColumns())
}

func (s *Settings) setStartFormula(name, text string) {
	deleteByName(s.Start, name, s.ownColumns())
	setByName(&s.StartFormulas, name, text, s.ownColumns())
}

func setByName[V any](values *map[string]V, name string, value V, known []string) {
	if deleteByName(*values, name, known); *values == nil {
		*values = map[string]V{}
	}
	(*values)[name] = value
}

// deleteByName removes other spellings of the name too, unless they are known names in their own right.
func deleteByName[V any](values map[string]V, name string, known []string) {
	maps.DeleteFunc(values, func(other string, _ V) bool {
		return other == name || formula.SameName(other, name) && (!slices.Contains(known, other) || !slices.Contains(known, name))
	})
}

func setParameters(s *Settings, v value) error {
	pairs, err := v.pairs("r=0.3")
	for _, pair := range pairs {
		s.SetParameter(pair.key, pair.text)
	}
	return err
}

func setStart(s *Settings, v value) error {
	example := "prey=1,predators=0.03"
	if own := s.ownColumns(); len(own) > 0 && s.Model.HasFields {
		example = own[0] + "=0.1*random()"
	}
	pairs, err := v.pairs(example)
	if err != nil {
		return err
	}
	for _, pair := range pairs {
		if err := s.SetStart(pair.key, pair.text); err != nil {
			return err
		}
	}
	return nil
}

// SetStart gives one density its number, or one field its number or formula, in place of any that it had.
func (s *Settings) SetStart(name, text string) error {
	given := value{"start density " + name, text}
	density, err := given.notNegative()
	switch hasFields := s.Model != nil && s.Model.HasFields; {
	case hasFields && math.IsNaN(given.number()):
		if _, err := parseStart(text, s.Model); err != nil {
			return fmt.Errorf("start %s=%w", name, err)
		}
		s.setStartFormula(name, strings.TrimSpace(text))
	case hasFields && s.Model.HasOwnFields():
		s.setDensity(name, given.number())
	case err != nil:
		return err
	default:
		s.setDensity(name, density)
	}
	return nil
}

// setReplicas takes "none" too, with which a flag can undo a run file's.
func setReplicas(s *Settings, v value) (err error) {
	if word, _ := v.word(); word == NoReplicas { // An empty value is refused below.
		s.Replicas = 0
		return nil
	}
	if s.Replicas, err = v.whole(1, MaxReplicaNumber); err != nil {
		return v.refuseNumber(fmt.Sprintf("give a whole number from 1 to %d, or in spread to %d", MaxReplicas, MaxReplicaNumber))
	}
	return nil
}

func setPrecision(s *Settings, v value) (err error) {
	if s.Numerics.Precision, err = v.whole(32, 64); err != nil || s.Numerics.Precision%32 != 0 {
		return v.refuse("use 32 or 64")
	}
	return nil
}

func setDispatch(s *Settings, v value) (err error) {
	s.Dispatch, err = choose.Dispatch(backend.Dispatch(strings.TrimSpace(v.text)))
	return err
}

func setBackend(s *Settings, v value) (err error) {
	s.Backend, err = choose.Name(backend.Name(strings.TrimSpace(v.text)))
	return err
}
