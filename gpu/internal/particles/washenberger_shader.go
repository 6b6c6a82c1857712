package particles

import (
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// washenbergerRateWords is the size of the rates of one kind.
const washenbergerRateWords = scheme.MaxTrials + 4

func appendWashenbergerRates(words []uint32, r *scheme.WashenbergerRates) []uint32 {
	var oneMeal uint32
	if r.OneMeal {
		oneMeal = 1
	}
	return append(append(words, r.AllEscape[:]...), r.BirthOrDeath[0], r.BirthOrDeath[1], oneMeal)
}

// washenbergerTableBytes is the least storage block for the logarithms and the rates of one step.
func washenbergerTableBytes(world model.World) int {
	return 4 * (scheme.LogSteps + 1 + scheme.KindCount(world)*washenbergerRateWords)
}

func washenbergerShader(world model.World, t *scheme.Tiling, params *scheme.WashenbergerParams, split bool) string {
	var tiles, width, wide [3]int
	for i, axis := range t.Axes {
		tiles[i], width[i], wide[i] = axis.Tiles, axis.Width, axis.Wide
	}
	return shader("washenberger.glsl", withWorld(world, map[string]any{
		"TILES": tiles, "WIDTH": width, "WIDE": wide, "BITS": t.Bits, "DIRECTIONS": 2 * t.Dim, "LAST_AXIS": t.Dim - 1,
		"PLANE_TILES": t.Tiles() / t.TilePlanes(), "SPLIT": split, "VISITS": t.Visits(), "DT": params.Dt,
		"RECORD": recordWords, "ROWS": cellWords, "SUSPENDED": cellWords + tileRows, "MAX_ITERATIONS": maxIterations,
		"BIRTH_OR_DEATH": params.Rates[0].BirthOrDeath, "ONE_MEAL": params.Rates[0].OneMeal, "MAX_TRIALS": scheme.MaxTrials,
		"LOG_STEPS": scheme.LogSteps, "LN2": scheme.Ln2, "MAX_CROWD": model.MaxCrowd,
		"ENTRY_WORDS": entryWords, "TILE_SLOTS": scheme.TileSlots, "RATE_WORDS": washenbergerRateWords, "VARIED": ratesVary(world),
	}))
}
