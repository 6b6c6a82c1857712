// Package particles runs Washenberger's and Gerami's models in compute shaders, with the same bits
// as the cpu back end. The comment of internal/scheme/particles gives both steps in pseudocode.
//
// A round is a dispatch for each chunk and list. The device decides what each round does, so that the
// host reads once for a batch of steps: see shaders/particles/counters.glsl.
//
// The rules are in shaders/particles/washenberger.glsl and shaders/particles/gerami.glsl. This is the host's side:
//
//	washenberger.go, gerami.go  queue the rounds of a batch of steps
//	counters.go                 a batch, and the tallies and flags that its rounds return
//	rates.go                    the rates of each kind, for each step of a batch
//	landscape.go                the closed edges, and each chunk's kinds
//	gerami_lists.go             the lists of predators, and their growth
//	*_state.go                  upload and download each model's state
//	start.go, *_start.go        draw the random start on the device
//	chunk.go                    a lattice cut into storage blocks
//	shader.go, *_shader.go      the shaders' constants and common arguments
//	picture.go                  where the window finds a site
package particles
