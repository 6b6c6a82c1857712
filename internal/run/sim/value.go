package sim

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// value is the text given for a key.
type value struct{ key, text string }

func (v value) refuse(remedy string) error {
	return usage.Errorf("%.60s %.40q: %s", v.key, v.text, remedy)
}

// refuseNumber names a decimal comma or a typographic dash, which is the likelier mistake where there is one.
func (v value) refuseNumber(remedy string) error {
	if strings.Contains(v.text, ",") {
		return v.refuse("write a decimal point, not a comma, and no thousands separators")
	}
	if strings.ContainsAny(v.text, "−–") {
		return v.refuse("it has a typographic dash: write a plain -")
	}
	return v.refuse(remedy)
}

func (v value) nonEmpty() (string, error) {
	if strings.TrimSpace(v.text) == "" {
		return "", v.refuse("give a value, or leave it out")
	}
	return v.text, nil
}

func (v value) word() (string, error) {
	text, err := v.nonEmpty()
	return strings.ToLower(strings.TrimSpace(text)), err
}

func (v value) truth() (bool, error) {
	truth, err := strconv.ParseBool(strings.ToLower(strings.TrimSpace(v.text)))
	if err != nil {
		return false, v.refuse("use true or false")
	}
	return truth, nil
}

// number reads a finite number or fraction. It returns NaN for anything else.
func (v value) number() float64 {
	above, below, isFraction := strings.Cut(v.text, "/")
	if !isFraction {
		below = "1"
	}
	a, errAbove := strconv.ParseFloat(strings.TrimSpace(above), 64)
	b, errBelow := strconv.ParseFloat(strings.TrimSpace(below), 64)
	if errAbove != nil || errBelow != nil || math.IsInf(a/b, 0) {
		return math.NaN()
	}
	return a / b
}

func (v value) positive() (float64, error) {
	if x := v.number(); x > 0 {
		return x, nil
	}
	return 0, v.refuseNumber("give a number above 0")
}

func (v value) notNegative() (float64, error) {
	if x := v.number(); x >= 0 {
		return x, nil
	}
	return 0, v.refuseNumber("give a number from 0 up")
}

func (v value) whole(least, most int) (int, error) {
	if x := v.number(); x >= float64(least) && x <= float64(most) && x == math.Trunc(x) {
		return int(x), nil
	}
	return 0, v.refuseNumber(fmt.Sprintf("give a whole number from %d to %d", least, most))
}

func (v value) seed() (uint64, error) {
	text, base := strings.ToLower(strings.TrimSpace(v.text)), 10
	if digits, ok := strings.CutPrefix(text, "0x"); ok {
		text, base = digits, 16
	}
	if seed, err := strconv.ParseUint(text, base, 64); err == nil {
		return seed, nil
	}
	// Above 2^53 a number such as 1e19 may have lost digits on its way here.
	if seed, err := v.whole(0, 1<<53-1); err == nil {
		return uint64(seed), nil
	}
	return 0, v.refuseNumber("give a whole number from 0 to 2^64 - 1, in plain digits")
}

// duration reads Go's 1h30m, and the [days-]hours:minutes:seconds of batch queues.
func (v value) duration() (time.Duration, error) {
	text := strings.ToLower(strings.ReplaceAll(v.text, " ", ""))
	parts := regexp.MustCompile(`^(?:(\d{1,4})-)?(\d+):(\d\d):(\d\d)$`).FindStringSubmatch(text)
	if parts != nil {
		text = parts[2] + "h" + parts[3] + "m" + parts[4] + "s"
	} else if parts = regexp.MustCompile(`^(\d{1,4})d(.*)$`).FindStringSubmatch(text); parts != nil {
		text = "0s" + parts[2]
	}
	duration, err := time.ParseDuration(text)
	if parts != nil {
		days, _ := strconv.Atoi(parts[1]) // Zero where there are none.
		duration += time.Duration(days) * 24 * time.Hour
	}
	if err != nil || duration <= 0 {
		return 0, v.refuse("give a duration above 0 with its unit, as in 30s, 10m, 2d12h or 23:30:00")
	}
	return duration, nil
}

// pairs reads "a=1,b=[2,3]". Any other comma that no name follows stays in its value, to be named as a mistake there.
func (v value) pairs(example string) ([]value, error) {
	var pairs []value
	for _, field := range formula.Split(strings.TrimRight(v.text, ", "), ',') {
		name, text, found := strings.Cut(field, "=")
		switch name = strings.TrimSpace(name); {
		case found && name != "":
			pairs = append(pairs, value{name, text})
		case !found && len(pairs) > 0 && !strings.Contains(pairs[len(pairs)-1].text, ","):
			pairs[len(pairs)-1].text += "," + field
		default:
			return nil, v.refuse("write name=value, as in " + example)
		}
	}
	return pairs, nil
}
