//go:build !linux

package memory

func mapBlock(size int) (*Block, error) { return heapBlock(size), nil }
