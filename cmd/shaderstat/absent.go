//go:build !cgo || !vulkan

package main

import "errors"

func statistics([]byte) (map[string]uint64, error) {
	return nil, errors.New("this tool needs cgo and -tags vulkan")
}
