package text

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

func TestOneLineSpellsOutWhatIsNotText(t *testing.T) {
	for given, want := range map[string]string{
		"base_link": "base_link", "größe, 高さ": "größe, 高さ", "a\nb\r\tc": `a\nb\r\tc`, "\x1b[31m": `\x1b[31m`, "a\x00b": `a\x00b`,
		"\xff": `\xff`, "\u009b2J": `\u009b2J`, "a\u2028b": `a\u2028b`, "\u202eabc": `\u202eabc`,
	} {
		if got := OneLine(given); got != want {
			t.Errorf("%q gives %q, not %q", given, got, want)
		}
	}
}

func TestLinesKeepsItsOwnBreaks(t *testing.T) {
	if got := Lines("a\n\tb\r\x1b"); got != "a\n\tb\\r\\x1b" {
		t.Errorf("it gives %q", got)
	}
}

func TestACellIsNeverAFormula(t *testing.T) {
	for given, want := range map[string]string{
		"=1+1": "'=1+1", "+a": "'+a", "-a": "'-a", "@a": "'@a", " =a": "' =a", "\t=a": `\t=a`, "a=b": "a=b", "": "",
	} {
		if got := Cell(given); got != want {
			t.Errorf("%q gives %q, not %q", given, got, want)
		}
	}
}

func FuzzOneLine(f *testing.F) {
	f.Add("a\n\xc3\x28\ufffd")
	f.Fuzz(func(t *testing.T, given string) {
		if got := OneLine(given); !utf8.ValidString(got) || strings.ContainsFunc(got, unicode.IsControl) || OneLine(got) != got {
			t.Errorf("%q gives %q", given, got)
		}
	})
}
