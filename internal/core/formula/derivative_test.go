package formula

import (
	"math"
	"strings"
	"testing"
)

var twoFields = Scope{Fields: []string{"u", "v"}, Parameters: []string{"k"}, Time: true, Dim: 2}

func TestDerivativesAreThoseOfDifferences(t *testing.T) {
	for _, text := range []string{
		"u*v/(u + 0.4) - -u", "u^3 - 2^u + u^v", "exp(u*v)*log(u) - sqrt(u + v)", "sin(u)*cos(u*v) + tanh(2*u)", "abs(u - v) + abs(u)",
		"min(u, v^2) + 3*max(u*u, v) + min(v, u) + max(v, u)", "mod(7*u, v) + mod(9*v, u) + floor(u)*u*(u < v)", "(1 + u)*laplacian(u)^2 + v*∇²v",
	} {
		tree, err := Parse(text, twoFields)
		if err != nil {
			t.Fatal(err)
		}
		p := Point{Fields: []float64{0.7, 1.3}, Laplacians: []float64{-0.2, 0.5}}
		for by, values := range map[Op][]float64{Field: p.Fields, Laplacian: p.Laplacians} {
			for field, value := range values {
				const h = 1e-6
				values[field] = value + h
				above := tree.At(p)
				values[field] = value - h
				want := (above - tree.At(p)) / (2 * h)
				if values[field] = value; !(math.Abs(tree.Derivative(by, field).At(p)-want) < 1e-7) {
					t.Errorf("%s by %d of field %d is %v, want %v", text, by, field, tree.Derivative(by, field), want)
				}
			}
		}
	}
}

func TestLaplaciansAsOnPaper(t *testing.T) {
	for _, text := range []string{"2*laplacian(v) - u", "2*∇²v - u", "2·∇^2(V) − u", "2*Laplacian((v))-u"} {
		if tree, err := Parse(text, twoFields); err != nil || tree.String() != "(((2) * laplacian(v)) - u)" {
			t.Errorf("%s: got %v, %v", text, tree, err)
		}
	}
	for text, says := range map[string]string{
		"laplacian(u*v)": "name of one field", "laplacian(k)": "name of one field", "laplacian()": "name of one field", "∇²u^2": "name of one field",
		"laplace(u)": `"laplacian"`, "random()": "no noise", "u²": "u^2", "w": "field or parameter", "∇u": "∇",
	} {
		if _, err := Parse(text, twoFields); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
