package particles

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// geramiRateWords is the size of the rates of one kind.
const geramiRateWords = 3

func appendGeramiRates(words []uint32, r *scheme.GeramiRates) []uint32 {
	return append(words, r.Breeding, r.Energy, r.Regrowth)
}

// geramiEntryWords leaves room for the plants eaten on each kind, if there are several.
func geramiEntryWords(world model.World) int {
	if kinds := scheme.KindCount(world); kinds > 1 {
		return entryWords + kinds
	}
	return entryWords
}

// geramiTableBytes is the least storage block for the entries of one step. Its rates take less.
func geramiTableBytes(world model.World) int { return 4 * (1 + geramiStages) * geramiEntryWords(world) }

func geramiShader(world model.World, params scheme.GeramiParams, shape lattice.Shape) string {
	constants := withWorld(world, map[string]any{
		"SIDES": shape.Sides(), "LAST_AXIS": len(shape) - 1, "DIRECTIONS": params.Directions,
		"RANK_MASK": params.RankMask, "OFFSPRING_FLAG": scheme.OffspringFlag,
		"ENTRY_WORDS": geramiEntryWords(world), "RATE_WORDS": geramiRateWords,
	})
	if r := params.Rates[0]; !ratesVary(world) {
		constants["FIXED_RATES"] = [3]int{int(r.Breeding), int(r.Energy), int(r.Regrowth)}
	}
	return shader("gerami.glsl", constants)
}
