package spread

import (
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// unnamed stands for a state that is still to be chosen.
const unnamed = -1

// chooseStates sets the origin, the background and the count.
func (j *Job) chooseStates(chosen *model.Model) (err error) {
	asked := j.settings.Spread
	if j.origin, err = j.namedState("origin", asked.Origin); err != nil {
		return err
	}
	if j.background, err = j.namedState("background", asked.Background); err != nil {
		return err
	}
	// A model's own choice holds unless the user has given that state the other role.
	if own := slices.Index(j.sites.States, chosen.Origin); j.origin == unnamed && own != j.background {
		j.origin = own
	}
	if own := slices.Index(j.sites.States, chosen.Background); j.background == unnamed && own != j.origin {
		j.background = own
	}
	if j.background != unnamed {
		if j.origin == j.background {
			return usage.Errorf("origin %q is also the background, so nothing would spread: give two different states", j.sites.States[j.origin])
		}
		if change, found := newDynamics(chosen.Rules, j.dim, j.background).disturbance(); found {
			return usage.Errorf("background %q is not absorbing, since %s happens in it: choose a --background that cannot change by itself",
				j.sites.States[j.background], j.changeText(change))
		}
	}
	if j.origin == unnamed || j.background == unnamed {
		if err := j.chooseObviousStates(chosen); err != nil {
			return err
		}
	}
	return j.chooseCount(newDynamics(chosen.Rules, j.dim, j.background))
}

func (j *Job) namedState(role, name string) (int, error) {
	if name == "" {
		return unnamed, nil
	}
	return j.sites.FindState(role, name)
}

func (j *Job) changeText(change model.Reaction) string {
	side := func(states [2]int) string {
		if states[1] == model.NoNeighbour {
			return j.sites.States[states[0]]
		}
		return j.sites.States[states[0]] + " + " + j.sites.States[states[1]]
	}
	return side(change.From) + " -> " + side(change.To)
}

// chooseObviousStates looks for the one origin that can invade an absorbing background. If none
// can, one that changes by itself will do, and after that any.
func (j *Job) chooseObviousStates(chosen *model.Model) error {
	var invading, changing, all [][2]int
	for background := range j.sites.States {
		d := newDynamics(chosen.Rules, j.dim, background)
		if _, disturbed := d.disturbance(); disturbed || j.background != unnamed && j.background != background {
			continue
		}
		for origin := range j.sites.States {
			if origin == background || j.origin != unnamed && j.origin != origin {
				continue
			}
			pair := [2]int{origin, background}
			if all = append(all, pair); d.invades(origin) {
				invading = append(invading, pair)
			} else if d.rates[origin] > 0 {
				changing = append(changing, pair)
			}
		}
	}
	for _, pairs := range [][][2]int{invading, changing, all} {
		if len(pairs) == 1 {
			j.origin, j.background = pairs[0][0], pairs[0][1]
			return nil
		}
		if len(pairs) > 1 {
			return usage.Errorf("%s can be started in several ways: give %s", chosen.Name, j.flagsText(pairs))
		}
	}
	return usage.Errorf("%s has no absorbing background: spreading needs a state, other than the origin's, that cannot change by itself; use 'lotka run'", chosen.Name)
}

func (j *Job) flagsText(pairs [][2]int) string {
	const mostShown = 4
	var choices []string
	for _, pair := range pairs[:min(len(pairs), mostShown)] {
		choices = append(choices, "--origin "+usage.ShellWord(j.sites.States[pair[0]])+" --background "+usage.ShellWord(j.sites.States[pair[1]]))
	}
	if len(pairs) > mostShown {
		choices = append(choices, "others")
	}
	return strings.Join(choices, ", or ")
}

// chooseCount takes by default the last column that holds the origin and not the background. Predators come last.
func (j *Job) chooseCount(d *dynamics) (err error) {
	origin, background := j.sites.States[j.origin], j.sites.States[j.background]
	if name := j.settings.Spread.Count; name != "" {
		if j.count, err = j.sites.FindColumn(name); err != nil {
			return err
		}
		switch counted := setOf(j.count.States...); {
		case counted.has(j.background):
			return usage.Errorf("count %q includes the background %q, which has endless sites: count another column", j.count.Name, background)
		case d.reachable(setOf(j.origin))&counted == 0:
			return usage.Errorf("count %q would always be 0, since nothing makes it from %q in %q: count another column", j.count.Name, origin, background)
		}
		return nil
	}
	for _, column := range slices.Backward(j.sites.Densities) {
		if counted := setOf(column.States...); counted.has(j.origin) && !counted.has(j.background) {
			j.count = column
			return nil
		}
	}
	return usage.Errorf("no column counts the origin %q without the background %q: choose other states, or give --count", origin, background)
}
