package runfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is the size of the largest run file.
const MaxBytes = 1 << 20

// read also takes a pipe, as from a shell's <(command).
func read(path string) (data []byte, err error) {
	file, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, MaxBytes+1))
		err = errors.Join(err, file.Close())
	}
	if cause := new(*fs.PathError); errors.As(err, cause) {
		err = fmt.Errorf("%w; give a run file that can be read, or a model's name", (*cause).Err)
	}
	return data, err
}

// decode returns a file's text as UTF-8 with plain line ends and spaces. Bytes of another encoding
// become U+FFFD, and do no harm in a comment.
func decode(data []byte) (string, error) {
	if len(data) > MaxBytes {
		return "", errors.New("it is larger than the limit of 1 MiB for a run file; an array belongs in a .npy file, named by init")
	}
	data, err := encodingOf(data).NewDecoder().Bytes(data)
	switch {
	case err != nil:
		return "", fmt.Errorf("%w; save it as UTF-8", err)
	case bytes.HasPrefix(data, []byte(`{\rtf`)):
		return "", errors.New("it is rich text: save it as plain text")
	case bytes.ContainsRune(data, 0):
		return "", errors.New("it is not a text file: expected TOML, saved as plain text")
	}
	plain := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ", "\u202f", " ", "\ufeff", "", "\u200b", "")
	// DOS ended files with Ctrl-Z.
	return strings.TrimSuffix(plain.Replace(string(data)), "\x1a"), nil
}

// encodingOf goes by the byte-order mark, or else by the zeros in a first character from ASCII.
func encodingOf(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return unicode.UTF8
	}
	switch {
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[0] == 0, data[0] == 0xfe && data[1] == 0xff:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case data[1] == 0, data[0] == 0xff && data[1] == 0xfe:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	default:
		return unicode.UTF8
	}
}
