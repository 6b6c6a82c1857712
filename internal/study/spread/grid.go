package spread

const (
	pageBits  = 6
	pageSites = 1 << pageBits
	// ownLink follows the links of the six directions.
	ownLink = 6
	// fewPages are kept even if they are empty, since the next replica will want them again.
	fewPages = 1 << 13
	// maxPages leaves room within an address for the pages that are added between two calls of tidy.
	maxPages = 1 << 24
)

// address is a site: the number of its page, then its place there.
type address uint32

// page is a row of 64 sites, a square of 8² or a cube of 4³.
type page struct {
	// cells are 0 in the background.
	cells [pageSites]uint32
	// links holds the address of the next page in each direction, or 0 until that is needed.
	links  [8]address
	corner [3]int
}

// step leads from a place in a page to its neighbour, through one of the page's links.
type step struct{ link, place uint8 }

// grid is an unbounded lattice. It has pages only around the sites that differ from the background.
// Direction 2k leads up axis k, and 2k + 1 down.
type grid struct {
	// pages[0] is unused, so that no site has the address 0.
	pages []page
	steps [pageSites][8]step
	// offsets holds each place's position in its page.
	offsets [pageSites][3]int
	side    int

	pageAt map[[3]int]address
	free   []address
	// crowded is the number of pages at which the empty ones are freed.
	crowded int
}

func newGrid(dim int) grid {
	sideBits := pageBits / dim
	g := grid{pages: make([]page, 1, 64), side: 1 << sideBits, pageAt: map[[3]int]address{}, crowded: fewPages}
	for place := range pageSites {
		for axis := range dim {
			shift := axis * sideBits
			x := place >> shift % g.side
			g.offsets[place][axis] = x
			for down, next := range []int{x + 1, x - 1} {
				link := ownLink
				if next < 0 || next == g.side {
					link = 2*axis + down
				}
				g.steps[place][2*axis+down] = step{uint8(link), uint8(place + ((next+g.side)%g.side-x)<<shift)}
			}
		}
	}
	return g
}

func (g *grid) cell(site address) *uint32 { return &g.pages[site>>pageBits].cells[site%pageSites] }

// origin returns the site at (0, 0, 0).
func (g *grid) origin() address { return g.pageWithCorner([3]int{}) }

// linked returns a site's neighbour, or an address below pageSites if it takes link to find it.
// The two are apart so that the compiler inlines this one.
func (g *grid) linked(site address, direction int) address {
	s := g.steps[site%pageSites][direction&7]
	return g.pages[site>>pageBits].links[s.link&7] | address(s.place)
}

// link returns a site's neighbour in another page, which it adds if there is none.
func (g *grid) link(site address, direction int) address {
	corner := g.pages[site>>pageBits].corner
	corner[direction/2] += g.side * (1 - 2*(direction%2))
	next := g.pageWithCorner(corner)
	g.pages[site>>pageBits].links[direction] = next
	g.pages[next>>pageBits].links[direction^1] = site &^ (pageSites - 1)
	return g.linked(site, direction)
}

func (g *grid) neighbour(site address, direction int) address {
	if next := g.linked(site, direction); next >= pageSites {
		return next
	}
	return g.link(site, direction)
}

func (g *grid) pageWithCorner(corner [3]int) address {
	first, found := g.pageAt[corner]
	if found {
		return first
	}
	if last := len(g.free) - 1; last >= 0 {
		first, g.free = g.free[last], g.free[:last]
	} else {
		first, g.pages = address(len(g.pages))<<pageBits, append(g.pages, page{})
	}
	g.pages[first>>pageBits] = page{links: [8]address{ownLink: first}, corner: corner}
	g.pageAt[corner] = first
	return first
}

// squaredDistance is that of a site from the origin.
func (g *grid) squaredDistance(site address) float64 {
	corner, offset := &g.pages[site>>pageBits].corner, &g.offsets[site%pageSites]
	x, y, z := float64(corner[0]+offset[0]), float64(corner[1]+offset[1]), float64(corner[2]+offset[2])
	return x*x + y*y + z*z
}

// tidy frees the pages that hold only background, each time that their number has doubled. So memory
// follows the sites that differ from the background now, however far those have moved. It reports
// whether there is room for more.
func (g *grid) tidy() bool {
	if len(g.pageAt) < g.crowded {
		return true
	}
	for i := range g.pages {
		p := &g.pages[i]
		if p.links[ownLink] == 0 || p.cells != [pageSites]uint32{} {
			continue
		}
		for direction, next := range p.links[:ownLink] {
			g.pages[next>>pageBits].links[direction^1] = 0
		}
		g.free, p.links = append(g.free, p.links[ownLink]), [8]address{}
		delete(g.pageAt, p.corner)
	}
	g.crowded = max(fewPages, 2*len(g.pageAt))
	return len(g.pageAt) < maxPages
}
