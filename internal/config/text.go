package config

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// invisible undoes what editors and web pages do to a file without changing how it looks.
var invisible = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ", "\ufeff", "", "\u200b", "")

// decodeText returns a file's text. A byte of a legacy code page becomes U+FFFD, which is harmless in a
// comment and refused in a name or a value.
func decodeText(data []byte) (string, error) {
	decoded, err := detectEncoding(data).NewDecoder().Bytes(data)
	return strings.TrimRight(invisible.Replace(string(decoded)), "\x00\x1a"), err
}

// detectEncoding follows the YAML specification: by the byte-order mark, or by the zeros in the first character.
func detectEncoding(data []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	second := data[min(1, len(data)):]
	switch {
	case starts("\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe\x00\x00"), bytes.HasPrefix(second, []byte{0, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\xfe\xff"), starts("\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xff\xfe"), bytes.HasPrefix(second, []byte{0}):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return unicode.UTF8
}
