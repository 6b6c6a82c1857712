package stenciltest

import (
	"fmt"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Own is a user's equations, which may use the parameters a, bb and diffusion.
type Own struct {
	Equations []string
	model.FieldSettings
}

// NewOwn returns a problem for some equations, with a random start from −0.5 to 1.5. In them, w stands for the
// coordinate along the last axis.
func NewOwn(shape lattice.Shape, method string, precision int, equations ...string) Problem {
	p := New(shape, model.Laplacian, method, precision)
	p.Own = &Own{FieldSettings: model.FieldSettings{Spacing: 0.7, StartFormulas: map[string]string{}}}
	for _, equation := range equations {
		name, _, _ := strings.Cut(equation, "'")
		p.Own.Equations = append(p.Own.Equations, strings.ReplaceAll(equation, "w", "xyz"[len(shape)-1:][:1]))
		p.Own.StartFormulas[name] = "2*random() - 0.5"
	}
	return p
}

// Systems returns equations that between them take every path through the kernels. None has a jump in a field, at which
// a rounding would decide.
func Systems() [][]string {
	var ring, waves []string
	for i := range model.MaxFields {
		ring = append(ring, fmt.Sprintf("u%d' = diffusion*laplacian(u%[1]d) + u%[1]d*(a - u%d) - u%[1]d^3", i, (i+1)%model.MaxFields))
	}
	for i := range 9 { // These are too many for a map each.
		waves = append(waves, fmt.Sprintf("u*cos(%d*x + w)/9", i))
	}
	return [][]string{
		{"u' = diffusion*laplacian(u) + a*u*(1 - u/bb) + 0.3*(x < 2.1)*sin(0.1*w - t)"},
		{
			"u' = diffusion*laplacian(u) + 0.1*laplacian(v) + sin(3*v)*cos(t) - u/(1 + p^2)",
			"v' = 0.2*(1 + tanh(u))*laplacian(v) + a*exp(-u*u) - v/(1 + p^2) + min(u*v, v - p)",
			"p' = log(2 + abs(u)) - bb*sqrt(1 + v^2) + cos(p)*max(u, 0.2) - (1 + p^2)^-a + cos(0.3*x)",
		},
		{"u' = v", "v' = a*laplacian(u) - u"},
		ring,
		{"u' = diffusion*laplacian(u) + " + strings.Join(waves, " - ")},
	}
}

// Blowups returns equations that fail in a few places, and what must be said of them. The lattice has 2 or 3
// dimensions, and a last side of 16 or more.
func Blowups(shape lattice.Shape, precision int) (all []Verdict) {
	for _, c := range []struct {
		want      string
		equations []string
	}{
		{`^v blew up, and became NaN or infinite by t = 0\.[3-5]\d*: `, []string{"u' = -u", "v' = v^2*(1 + 2*(x == 0)*(w > 9)*(w < 9.5))", "p' = 1"}},
		{`^p blew up, .* by t = 0.05: .*p' has met the sqrt of a negative number`, []string{"u' = -u", "v' = 0", "p' = min(sqrt(u - 2*(x == 0)*(w > 9)), 2*v)"}},
		{`^u blew up, .* by t = 0.05: .*u' has met the log`, []string{"u' = tanh(exp(log(v - 2*(x == 0)*(w > 9))))", "v' = 0", "p' = 0"}},
	} {
		p := NewOwn(shape, model.RK4, precision, c.equations...)
		p.Own.StartFormulas, p.Steps = map[string]string{"u": "1", "v": "1"}, 4
		all = append(all, Verdict{c.want, p, c.want})
	}
	return all
}
