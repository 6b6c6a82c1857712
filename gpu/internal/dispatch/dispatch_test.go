package dispatch

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
)

func TestTheFasterWayWinsDespiteCompilingAndNoise(t *testing.T) {
	for _, quick := range []backend.Dispatch{backend.Fused, backend.Split} {
		calls := 0
		choice, err := faster(func(way backend.Dispatch) (time.Duration, error) {
			if way != quick {
				return 3 * time.Millisecond, nil
			}
			if calls++; calls <= 2 {
				return time.Second / time.Duration(calls*calls*calls*calls), nil
			}
			return 2 * time.Millisecond, nil
		})
		if err != nil || choice.Way != quick || !strings.Contains(choice.Reason, "1.50 times") {
			t.Errorf("%s is quicker: got %+v, %v", quick, choice, err)
		}
	}
}

func TestARefusedFusedShaderLeavesSplit(t *testing.T) {
	refused := errors.New("the driver refused a shader")
	failing := func(bad backend.Dispatch) (Choice, error) {
		return faster(func(way backend.Dispatch) (time.Duration, error) {
			if way == bad {
				return 0, refused
			}
			return time.Second, nil
		})
	}
	if choice, err := failing(backend.Fused); err != nil || choice.Way != backend.Split || !strings.Contains(choice.Reason, refused.Error()) {
		t.Errorf("got %+v, %v", choice, err)
	}
	if _, err := failing(backend.Split); !errors.Is(err, refused) {
		t.Errorf("got %v", err)
	}
}

func TestABurstOfNoiseDoesNotDecideACloseContest(t *testing.T) {
	calls := 0
	choice, err := faster(func(way backend.Dispatch) (time.Duration, error) {
		switch calls++; {
		case way == backend.Fused:
			return 130 * time.Millisecond, nil
		case calls <= 8:
			return 140 * time.Millisecond, nil
		default:
			return 100 * time.Millisecond, nil
		}
	})
	if err != nil || choice.Way != backend.Split {
		t.Errorf("got %+v, %v", choice, err)
	}
}
