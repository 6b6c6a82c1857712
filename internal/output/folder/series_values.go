package folder

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/csvread"
)

// columnKind says which values a column of the series can hold.
type columnKind struct {
	low, high float64
	// counted marks a number of sites or animals, divided by the number of sites.
	counted bool
}

func seriesColumns(names []string) []csvread.Column {
	columns := []csvread.Column{{Name: "t", Thousands: true}}
	for _, name := range names {
		columns = append(columns, csvread.Column{Name: name})
	}
	return columns
}

// columnKinds begins with that of the time.
func columnKinds(record *Record) ([]columnKind, error) {
	built, err := record.Model()
	if err != nil {
		return nil, err
	}
	_, isSites := built.Rules.(model.SiteRules)
	array := built.Rules.Array(record.Size, record.Numerics())
	kinds := []columnKind{{high: math.Inf(1)}}
	for i := range record.Columns {
		switch {
		case record.Replicas > 0: // Means and their errors are no counts.
			kinds = append(kinds, columnKind{low: math.Inf(-1), high: math.Inf(1)})
		case isSites:
			kinds = append(kinds, columnKind{high: 1, counted: true})
		case array.Element == lattice.Uint32:
			kinds = append(kinds, columnKind{high: math.Inf(1), counted: i < array.Layers})
		default: // A field may dip below zero.
			kinds = append(kinds, columnKind{low: math.Inf(-1), high: math.Inf(1)})
		}
	}
	return kinds, nil
}

func (s *storedSeries) checkRange() error {
	for i, kind := range s.kinds {
		for row, value := range s.columns[i] {
			if value < kind.low {
				return fmt.Errorf("line %d has %s = %.10g, which cannot be negative", s.lines[row], s.names[i], value)
			}
			if value > kind.high {
				return fmt.Errorf("line %d has %s = %.10g, but a share of the sites lies between 0 and 1", s.lines[row], s.names[i], value)
			}
		}
	}
	return nil
}

// digits holds the most decimals, and the most significant digits, that any value of a column has.
type digits struct{ decimals, significant int }

// fullDigits is what a spreadsheet holds, and more than any result needs.
const fullDigits = 15

func digitsOf(column []float64) (d digits) {
	var text []byte
	for _, value := range column {
		text = strconv.AppendFloat(text[:0], math.Abs(value), 'e', -1, 64)
		mantissa, power, _ := bytes.Cut(text, []byte("e"))
		exponent, _ := strconv.Atoi(string(power))
		significant := max(1, len(mantissa)-1)
		d = digits{max(d.decimals, significant-1-exponent), max(d.significant, significant)}
	}
	return d
}

// unit bounds the step to which a value was rounded, be it to so many decimals or to so many significant digits.
func (d digits) unit(value float64) float64 {
	return max(math.Pow10(-d.decimals), math.Pow(10, math.Floor(math.Log10(math.Abs(value)))+1-float64(d.significant)))
}

// nearestCount returns the density nearest to a value that a whole number on the lattice gives.
func (s *storedSeries) nearestCount(value float64) float64 {
	sites := float64(s.record.Sites())
	return math.Round(value*sites) / sites
}

func (s *storedSeries) sitesText() string {
	if s.record.Sites() < s.record.Size.Sites() {
		return fmt.Sprint(s.record.Sites())
	}
	return s.record.Size.String()
}

func (s *storedSeries) isNoCount(value float64) bool { return s.nearestCount(value) != value }

// rounding bounds how far a value may lie from the one that was written. Parsers lose a last bit or so.
func (d digits) rounding(value float64) float64 { return d.unit(value)/2 + 1e-15*max(1, value) }

// restoreCounts gives a column its lost digits back, if each value is the rounding of just one count.
func (s *storedSeries) restoreCounts() {
	for i, column := range s.columns {
		if !s.kinds[i].counted || !slices.ContainsFunc(column, s.isNoCount) {
			continue
		}
		digits, sites := digitsOf(column), float64(s.record.Sites())
		if slices.ContainsFunc(column, func(value float64) bool {
			return math.Abs(s.nearestCount(value)-value) > digits.rounding(value) || 2*digits.rounding(value)*sites >= 1
		}) {
			continue
		}
		for row, value := range column {
			column[row] = s.nearestCount(value)
		}
	}
}

// checkDigits judges rows that are not known to be the run's own. Marked says that they differ
// from its checksum, and whole that missing rows do not explain that.
func (s *storedSeries) checkDigits(marked, whole bool) error {
	var impossible, rounded string
	for i := 1; i < len(s.columns); i++ {
		column, kind, digits := s.columns[i], s.kinds[i], digitsOf(s.columns[i])
		varying := withoutConstantEnd(column)
		// A few rows may have few digits by chance.
		suspect := len(varying) >= 20 && (marked || kind.low < 0)
		if kind.counted {
			suspect = slices.ContainsFunc(column, s.isNoCount) || suspect && digits.unit(slices.Max(column))*float64(s.record.Sites()) > 1.001
			row := slices.IndexFunc(column, func(value float64) bool { return math.Abs(s.nearestCount(value)-value) > digits.rounding(value) })
			if row >= 0 && impossible == "" {
				impossible = fmt.Sprintf("%s = %.10g on line %d, which no count on %v sites gives", s.names[i], column[row], s.lines[row], s.sitesText())
			}
		}
		if !suspect || digits.significant > fullDigits {
			continue
		}
		if err := checkRounding(s.names[i], varying, digits); err != nil {
			return err
		}
		if rounded == "" {
			rounded = fmt.Sprintf("%s has only %d digits", s.names[i], digits.significant)
		}
	}
	switch {
	case impossible != "":
		s.note("warning: has %s; the results are those of the edited numbers", impossible)
	case rounded != "":
		s.note("warning: has been rounded (%s), so lotka cannot tell whether its numbers are otherwise the run's", rounded)
	case marked && whole:
		s.note("warning: holds other numbers than the run wrote, if only in a last digit; the results are those of the edited numbers")
	}
	return nil
}

// withoutConstantEnd leaves out the rows after a column has come to rest, as when it has died out.
func withoutConstantEnd(column []float64) []float64 {
	end := len(column)
	for end > 1 && column[end-2] == column[end-1] {
		end--
	}
	return column[:end]
}

// checkRounding refuses a step of more than σ/10. Rounding adds step²/12 to the variance, so that one adds 0.04% to σ.
func checkRounding(name string, column []float64, d digits) error {
	// With more digits, a column that fails has all but come to rest.
	const mostDigits = 7
	if len(column) < 2 || d.significant > mostDigits {
		return nil
	}
	late := column[(len(column)-1)/2:]
	mean, sigma := stat.MeanStdDev(late, nil)
	if step := d.unit(mean); step > sigma/10 {
		return usage.Errorf("%s has been rounded to steps of %.1g, too coarse for fluctuations of about %.2g; restore the file as lotka wrote it, or save it with all its digits", name, step, sigma)
	}
	return nil
}
