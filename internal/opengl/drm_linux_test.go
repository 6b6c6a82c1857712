//go:build cgo && !nogpu

package opengl

import (
	"testing"
	"testing/fstest"
)

func TestTheKernelTellsCardsFromIntegratedGraphics(t *testing.T) {
	const amd = "DRIVER=amdgpu\nPCI_SLOT_NAME=0000:03:00.0\n"
	for _, c := range []struct {
		uevent, sensor string
		want           kind
	}{
		{amd, "in0_label", card},
		{amd, "in1_label", integrated},
		{amd, "", unknown},
		{"DRIVER=i915\nPCI_SLOT_NAME=0000:00:02.0\n", "", integrated},
		{"DRIVER=xe\nPCI_SLOT_NAME=0000:03:00.0\n", "in1_label", card},
		{"DRIVER=msm\nOF_NAME=gpu\n", "", integrated},
		{"DRIVER=virtio_gpu\n", "", unknown},
	} {
		sys := fstest.MapFS{"class/drm/renderD129/device/uevent": {Data: []byte(c.uevent)}}
		if c.sensor != "" {
			sys["class/drm/renderD129/device/hwmon/hwmon4/"+c.sensor] = &fstest.MapFile{}
		}
		if got := kindOfNode(sys, "/dev/dri/renderD129"); got != c.want || kindOfNode(sys, "/dev/dri/renderD128") != unknown {
			t.Errorf("%+v: got kind %d", c, got)
		}
	}
}
