// Package particles runs Washenberger's and Gerami's models in compute shaders, with the same bits
// as the cpu back end. The comment of internal/scheme/particles gives both steps in pseudocode.
//
// The rules are in shaders/particles/washenberger.glsl and shaders/particles/gerami.glsl. This is the host's side:
//
//	washenberger.go, gerami.go  queue the dispatches of a batch of steps
//	*_state.go                  upload and download each model's state
//	counters.go                 the tallies and flags that the shaders return
//	chunk.go                    a lattice cut into storage blocks
//	shader.go                   the shaders' constants and common arguments
//	picture.go                  where the window finds a site
package particles
