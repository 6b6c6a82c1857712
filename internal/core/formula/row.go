package formula

// RowEvaluator evaluates formulas on consecutive sites along x. It keeps its memory between calls, and
// serves one goroutine.
type RowEvaluator struct{ spare [][]float64 }

// Evaluate equals
//
//	for i := range values {
//		values[i] = n.At(p)
//		p.Place[0]++
//		p.Site++
//	}
//
// It takes one operation at a time through the row, and what does not change along it only once.
func (e *RowEvaluator) Evaluate(n *Node, p Point, values []float64) { e.evaluate(n, &p, values, 0) }

func (e *RowEvaluator) evaluate(n *Node, p *Point, values []float64, depth int) {
	switch {
	case !n.Uses(X, Random):
		value := n.at(p)
		for i := range values {
			values[i] = value
		}
	case n.Op == X:
		for i := range values {
			values[i] = p.Place[0] + float64(i)
		}
	case n.Op == Random:
		for site := p.Site; site < p.Site+len(values); {
			draws := n.draws(p.Seed, site/drawsAtOnce)
			site += copy(values[site-p.Site:], draws[site%drawsAtOnce:])
		}
	case len(n.Args) == 1:
		e.evaluate(n.Args[0], p, values, depth)
		n.Op.applyToRow(values, values)
	default:
		e.evaluate(n.Args[0], p, values, depth)
		if depth == len(e.spare) {
			e.spare = append(e.spare, nil)
		}
		if len(e.spare[depth]) < len(values) {
			e.spare[depth] = make([]float64, len(values))
		}
		second := e.spare[depth][:len(values)]
		e.evaluate(n.Args[1], p, second, depth+1)
		n.Op.applyToRow(values, second)
	}
}

// applyToRow sets a[i] to o.apply(a[i], b[i]), with short cuts for the commonest operations.
func (o Op) applyToRow(a, b []float64) {
	b = b[:len(a)]
	switch o {
	case Add:
		for i := range a {
			a[i] += b[i]
		}
	case Subtract:
		for i := range a {
			a[i] -= b[i]
		}
	case Multiply:
		for i := range a {
			a[i] *= b[i]
		}
	case Power:
		for i := range a {
			a[i] = power(a[i], b[i])
		}
	case Negate:
		for i := range a {
			a[i] = -a[i]
		}
	case Less:
		for i := range a {
			a[i] = truth(a[i] < b[i])
		}
	case Greater:
		for i := range a {
			a[i] = truth(a[i] > b[i])
		}
	default:
		for i := range a {
			a[i] = o.apply(a[i], b[i])
		}
	}
}
