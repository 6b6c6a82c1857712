package model

import "github.com/lotka-sim/lotka/internal/core/usage"

const antalDrozCitation = "T. Antal and M. Droz, Phase transitions and oscillations in a lattice " +
	"prey-predator model, Phys. Rev. E 63, 056119 (2001)"

func preyAndPredatorRates() []Parameter {
	return []Parameter{rate("lambda_a", "birth rate of prey", 1), rate("lambda_b", "birth rate of predators", 5)}
}

func antalDroz() *Definition {
	sites := Sites{
		States:    []string{"empty", "prey", "both"},
		Densities: []Density{{"prey", []int{1, 2}}, {"predators", []int{2}}},
	}
	shares := func(densities map[string]float64) ([]float64, error) {
		start, err := startDensities(densities, sites.Columns(), []float64{-1, -1}, 1)
		if err != nil {
			return nil, err
		}
		// States that the densities leave open are equally likely.
		prey, predators := start[0], start[1]
		switch {
		case prey < 0 && predators < 0:
			prey, predators = 2.0/3, 1.0/3
		case prey < 0:
			prey = (1 + predators) / 2
		case predators < 0:
			predators = prey / 2
		case predators > prey:
			return nil, usage.Errorf("start predators=%v: in this model predators live on prey, so give at most prey=%v", predators, prey)
		}
		return []float64{1 - prey, prey - predators, predators}, nil
	}
	return builtinReactions(Definition{
		Name:       "antal-droz",
		Summary:    "predators that live on their prey, in continuous time",
		Citation:   antalDrozCitation,
		Parameters: preyAndPredatorRates(),
		Origin:     "both",
		Background: "prey",
	}, sites, shares,
		"empty + prey -> prey + prey @ lambda_a",
		"empty + both -> prey + both @ lambda_a",
		"prey + both -> both + both @ lambda_b",
		"both -> empty @ 1")
}

func satulovskyTome() *Definition {
	sites := Sites{
		States:    []string{"empty", "prey", "predators"},
		Densities: []Density{{"prey", []int{1}}, {"predators", []int{2}}},
	}
	shares := func(densities map[string]float64) ([]float64, error) { return sharesOfStates(densities, sites.States) }
	return builtinReactions(Definition{
		Name:       "satulovsky-tome",
		Summary:    "predators that replace their prey, in continuous time",
		Citation:   "J. E. Satulovsky and T. Tomé's model, as stated by " + antalDrozCitation,
		Parameters: preyAndPredatorRates(),
		Origin:     "predators",
		Background: "prey",
	}, sites, shares,
		"empty + prey -> prey + prey @ lambda_a",
		"prey + predators -> predators + predators @ lambda_b",
		"predators -> empty @ 1")
}

func contact() *Definition {
	sites := Sites{States: []string{"empty", "occupied"}, Densities: []Density{{"occupied", []int{1}}}}
	shares := func(densities map[string]float64) ([]float64, error) {
		if len(densities) == 0 {
			return []float64{0, 1}, nil
		}
		return sharesOfStates(densities, sites.States)
	}
	return builtinReactions(Definition{
		Name:       "contact",
		Summary:    "the contact process: one species that spreads and dies",
		Citation:   "the contact process, as stated by " + antalDrozCitation,
		Parameters: []Parameter{rate("lambda", "birth rate", 2)},
		Origin:     "occupied",
		Background: "empty",
	}, sites, shares,
		"empty + occupied -> occupied + occupied @ lambda",
		"occupied -> empty @ 1")
}

// builtinReactions completes a definition. A mistake in the texts shows when the model is first used.
func builtinReactions(d Definition, sites Sites, shares func(map[string]float64) ([]float64, error), texts ...string) *Definition {
	d.Dim = 2
	if err := d.setReactions(sites, texts, shares); err != nil {
		d.rules = func(numbers, World) (Rules, error) { return nil, err }
	}
	return &d
}
