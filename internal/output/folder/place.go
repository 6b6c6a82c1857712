package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// PlaceJSONError says on which line, and in which member, a text is not what was expected.
func PlaceJSONError(text []byte, err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d is not JSON: %w", LineAt(text, int(syntax.Offset)-1), err)
	}
	if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && misfit.Field != "" {
		return fmt.Errorf("line %d: %s cannot be a JSON %.40s, as it is read as %v", LineAt(text, int(misfit.Offset)-1), misfit.Field, misfit.Value, misfit.Type)
	}
	return err
}

// LineAt returns the line of the byte at an offset. It counts from 1, for any of the three kinds of line end.
func LineAt(text []byte, offset int) int {
	before := text[:max(0, min(offset, len(text)))]
	return 1 + max(bytes.Count(before, []byte("\n")), bytes.Count(before, []byte("\r")))
}
