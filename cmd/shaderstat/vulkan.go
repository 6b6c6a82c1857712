//go:build cgo && vulkan

package main

/*
#cgo LDFLAGS: -lvulkan
#include <stdlib.h>
#include <vulkan/vulkan.h>

const char *pipelineStatistics(const void *code, size_t bytes, VkPipelineExecutableStatisticKHR *found, uint32_t *count);
*/
import "C"

import (
	"encoding/binary"
	"fmt"
)

// statistics returns the driver's figures for a SPIR-V compute shader, by their names.
func statistics(code []byte) (map[string]uint64, error) {
	aligned := C.CBytes(code)
	defer C.free(aligned)
	found := make([]C.VkPipelineExecutableStatisticKHR, 64)
	count := C.uint32_t(len(found))
	if failed := C.pipelineStatistics(aligned, C.size_t(len(code)), &found[0], &count); failed != nil {
		return nil, fmt.Errorf("failed: %s", C.GoString(failed))
	}
	figures := map[string]uint64{}
	for _, figure := range found[:count] {
		if figure.format == C.VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR {
			figures[C.GoString(&figure.name[0])] = binary.NativeEndian.Uint64(figure.value[:])
		}
	}
	return figures, nil
}
