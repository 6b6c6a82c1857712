package validate

// Overlay is a plot of curves that should lie on each other.
type Overlay struct {
	Title, X, Y string
	LogX, LogY  bool
	// Curves begins with the expected one, which is drawn as a line. The others are drawn as points.
	Curves []Curve
}

// Curve is a named series of points. Errors may be nil.
type Curve struct {
	Name         string
	X, Y, Errors []float64
}

// Add appends a point.
func (c *Curve) Add(x float64, y Estimate) {
	c.X, c.Y, c.Errors = append(c.X, x), append(c.Y, y.Value), append(c.Errors, y.Error)
}
