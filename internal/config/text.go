package config

import (
	"cmp"
	"strings"

	"golang.org/x/text/encoding/unicode"

	usertext "github.com/fmppi/fmppi/internal/text"
)

// invisible undoes what editors and web pages do to a file without changing how it looks.
var invisible = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ", "\ufeff", "", "\u200b", "")

// decodeText returns a file's text. A byte of a legacy code page becomes U+FFFD, which is harmless in a
// comment and refused in a name or a value.
func decodeText(data []byte) (string, error) {
	decoded, err := cmp.Or(usertext.WideEncoding(data), unicode.UTF8).NewDecoder().Bytes(data)
	return strings.TrimRight(invisible.Replace(string(decoded)), "\x00\x1a"), err
}
