package reproduce

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

//go:embed report.html
var page string

// Table returns claims.csv.
func (r *Report) Table() *tables.Table {
	table := tables.New("paper", "claim", "published", "measured", "error", "verdict")
	for _, comparison := range r.Comparisons {
		for _, claim := range comparison.Claims {
			table.Add(comparison.Paper, claim.Text, claim.Published, claim.Measured, string(claim.Verdict))
		}
	}
	return table
}

// Count returns the number of claims with a verdict.
func (c *Comparison) Count(verdict Verdict) (count int) {
	for _, claim := range c.Claims {
		if claim.Verdict == verdict {
			count++
		}
	}
	return count
}

// Ours is the measurement, rounded to its error.
func (c Claim) Ours() string {
	if math.IsNaN(c.Measured.Value) {
		return "not measurable"
	}
	return c.Measured.String()
}

func (r *Report) save(ctx context.Context) error {
	figures := r.Dir.Path(figuresDir)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, comparison := range r.Comparisons {
		for _, captioned := range comparison.Figures {
			group.Go(func() error {
				stem := filepath.Join(figures, captioned.Name)
				if err := cmp.Or(ctx.Err(), folder.CheckReplace(stem+".png", stem+".csv")); err != nil {
					return err
				}
				if captioned.Picture {
					return folder.WriteFile(stem+".png", captioned.PNG)
				}
				return captioned.Save(figures)
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if err := r.Table().Save(r.Dir.Path(claimsFile)); err != nil {
		return err
	}
	layout, err := template.New("report").Funcs(template.FuncMap{
		"version": version.String,
		"embedded": func(name string) (template.URL, error) {
			picture, err := os.ReadFile(filepath.Join(figures, name+".png"))
			return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(picture)), err
		},
	}).Parse(page)
	if err != nil {
		return err
	}
	return folder.WriteFile(r.Dir.Path(ReportFile), func(w io.Writer) error { return layout.Execute(w, r) })
}
