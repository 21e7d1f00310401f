package config

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxEntries bounds the length of a list.
const maxEntries = 10000

// convert returns a value in the parameter's own type. It takes whatever plainly means such a value,
// since YAML readers disagree on whether 1e-4 is a number and [1, 2.5] a list.
func (p Parameter) convert(value any) (any, error) {
	if value == nil {
		return nil, fmt.Errorf("%s has no value", p.Name)
	}
	if !p.Type.IsList() {
		return p.convertScalar(p.Name, value)
	}
	entries, err := asList(value)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s is %s, which is not a list: %w", p.Name, quote(value), err)
	case entries.Len() > maxEntries:
		return nil, fmt.Errorf("%s has %d entries, and the limit is %d", p.Name, entries.Len(), maxEntries)
	case p.Length > 0 && entries.Len() != p.Length:
		return nil, fmt.Errorf("%s needs %d entries, and has %d", p.Name, p.Length, entries.Len())
	}
	list := reflect.MakeSlice(goTypes[p.Type], entries.Len(), entries.Len())
	for i := range entries.Len() {
		entry, err := p.convertScalar(fmt.Sprintf("entry %d of %s", i+1, p.Name), entries.Index(i).Interface())
		if err != nil {
			return nil, err
		}
		list.Index(i).Set(reflect.ValueOf(entry))
	}
	return list.Interface(), nil
}

// asList takes a list, the text of a list, or a single value as a list of one.
func asList(value any) (reflect.Value, error) {
	if text, ok := value.(string); ok && strings.HasPrefix(strings.TrimSpace(text), "[") {
		var err error
		if value, err = parseValue(text); err != nil {
			return reflect.Value{}, err
		}
	}
	if text, ok := value.(string); ok && strings.Contains(text, ",") {
		return reflect.Value{}, errors.New("write [a, b, …], with points as decimal marks")
	}
	if list := reflect.ValueOf(value); list.Kind() == reflect.Slice || list.Kind() == reflect.Array {
		return list, nil
	}
	return reflect.ValueOf([]any{value}), nil
}

func (p Parameter) convertScalar(subject string, value any) (any, error) {
	if text, ok := value.(string); ok && len(text) > maxText {
		return nil, fmt.Errorf("%s is longer than the limit of %d bytes", subject, maxText)
	}
	text, scalar := scalarText(value)
	result, err := p.parse(text)
	if !scalar {
		err = errors.New("a single " + p.Type.element().String())
	}
	if err != nil {
		return nil, fmt.Errorf("%s is %s, and must be %w", subject, quote(value), err)
	}
	return result, nil
}

// parse returns the value that a text spells, or an error that says what it must be.
func (p Parameter) parse(text string) (any, error) {
	switch p.Type.element() {
	case Bool:
		return parseBool(text)
	case Int:
		whole, err := parseInt(text)
		if err != nil {
			return nil, err
		}
		return whole, p.checkRange(float64(whole))
	case Float:
		number, err := parseFloat(text)
		if err != nil {
			return nil, err
		}
		return number, p.checkRange(number)
	default:
		return p.parseWord(text)
	}
}

func (p Parameter) checkRange(x float64) error {
	if x < p.Min || x > p.Max || (p.Above && x == p.Min) {
		return errors.New(p.Constraint())
	}
	return nil
}

func (p Parameter) parseWord(text string) (string, error) {
	if !utf8.ValidString(text) || strings.ContainsRune(text, utf8.RuneError) {
		return "", errors.New("text in UTF-8")
	}
	if len(p.OneOf) == 0 {
		return text, nil
	}
	i := slices.IndexFunc(p.OneOf, func(word string) bool { return strings.EqualFold(word, text) })
	if i < 0 {
		return "", errors.New(p.Constraint())
	}
	return p.OneOf[i], nil
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "y", "on":
		return true, nil
	case "false", "no", "n", "off":
		return false, nil
	}
	return false, errors.New("true or false")
}

var (
	decimal      = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	decimalComma = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
)

func parseFloat(text string) (float64, error) {
	text = strings.ReplaceAll(text, "−", "-") // the minus sign of a typeset page
	if decimalComma.MatchString(text) {
		return 0, errors.New("a number written with a point, not a comma")
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || !decimal.MatchString(text) {
		return 0, errors.New("a finite number")
	}
	return number, nil
}

func parseInt(text string) (int, error) {
	if whole, err := strconv.Atoi(text); err == nil {
		return whole, nil
	}
	number, err := parseFloat(text)
	if err != nil || number != math.Trunc(number) {
		return 0, errors.New("a whole number")
	}
	if math.Abs(number) > 1<<53 {
		return 0, errors.New("a whole number of at most 15 digits")
	}
	return int(number), nil
}

// scalarText spells a single value exactly.
func scalarText(value any) (string, bool) {
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.String:
		return strings.TrimSpace(v.String()), true
	case v.Kind() == reflect.Bool, v.CanInt(), v.CanUint(), v.CanFloat():
		return fmt.Sprint(value), true
	}
	return "", false
}

// quote shows a value briefly in a message.
func quote(value any) string {
	if value == nil {
		return "empty"
	}
	text, scalar := scalarText(value)
	if !scalar {
		return "a collection"
	}
	if text = truncate(text); decimal.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}

func truncate(text string) string {
	const most = 80
	if utf8.RuneCountInString(text) > most {
		return string([]rune(text)[:most]) + "…"
	}
	return text
}

// Format writes a value as YAML that rcl's own reader takes for the same type.
func Format(value any) string {
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Slice:
		entries := make([]string, v.Len())
		for i := range entries {
			entries[i] = Format(v.Index(i).Interface())
		}
		return "[" + strings.Join(entries, ", ") + "]"
	case reflect.Float64:
		mantissa, exponent, scaled := strings.Cut(formatNumber(v.Float()), "e")
		if !strings.Contains(mantissa, ".") {
			mantissa += ".0"
		}
		if scaled {
			return mantissa + "e" + exponent
		}
		return mantissa
	case reflect.String:
		if _, err := parseBool(v.String()); err == nil || !plainWord.MatchString(v.String()) || strings.EqualFold(v.String(), "null") {
			return strconv.Quote(v.String())
		}
	}
	return fmt.Sprint(value)
}

var plainWord = regexp.MustCompile(`^[A-Za-z][\w./]*$`)
