package shaders_test

import (
	"fmt"
	"io/fs"
	"log"
	"strings"

	"github.com/lotka-sim/lotka/shaders"
)

// Each family of models has a folder.
func ExampleFiles() {
	folders, err := fs.Glob(shaders.Files(), "*")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(folders)
	// Output: [common fields particles picture sites window]
}

// The engines' shaders get their random numbers in this way.
func ExampleExpand() {
	source, err := shaders.Expand(`#version 430
#include "common/random.glsl"
`)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(source, "uvec4 philox("))
	// Output: true
}
