package recorder

import (
	"encoding/binary"
	"math"
)

const wordSize = 8

// codec appends fields to data, or reads them from it, so that each record lists its fields once.
type codec struct {
	data    []byte
	reading bool
	// short says that a read ran out of data.
	short bool
}

func (c *codec) word(value *uint64) {
	switch {
	case !c.reading:
		c.data = binary.LittleEndian.AppendUint64(c.data, *value)
	case len(c.data) < wordSize:
		*value, c.short = 0, true
	default:
		*value, c.data = binary.LittleEndian.Uint64(c.data), c.data[wordSize:]
	}
}

func (c *codec) count(value *int) {
	word := uint64(*value)
	if c.word(&word); c.reading {
		*value = int(min(word, math.MaxInt32))
	}
}

func (c *codec) numbers(values ...*float64) {
	for _, value := range values {
		word := math.Float64bits(*value)
		if c.word(&word); c.reading {
			*value = math.Float64frombits(word)
		}
	}
}

// flags are the bits of one word, from the lowest.
func (c *codec) flags(values ...*bool) {
	var word uint64
	for i, value := range values {
		if *value {
			word |= 1 << i
		}
	}
	if c.word(&word); c.reading {
		for i, value := range values {
			*value = word>>i&1 == 1
		}
	}
}

// arrays have a fixed length, which is not stored.
func (c *codec) arrays(arrays ...[]float64) {
	for _, array := range arrays {
		for i := range array {
			c.numbers(&array[i])
		}
	}
}

func (c *codec) lists(lists ...*[]float64) {
	for _, list := range lists {
		resize(c, list, 1)
		c.arrays(*list)
	}
}

func (c *codec) counts(list *[]int) {
	resize(c, list, 1)
	for i := range *list {
		c.count(&(*list)[i])
	}
}

func (c *codec) text(text *string) {
	length := c.length(len(*text), 1)
	if c.reading {
		*text, c.data = string(c.data[:length]), c.data[length:]
	} else {
		c.data = append(c.data, *text...)
	}
}

// length passes the number of entries of a list. A file cannot claim more than it has bytes for.
func (c *codec) length(length, entrySize int) int {
	if c.count(&length); c.reading && length > len(c.data)/entrySize {
		c.short = true
		return 0
	}
	return length
}

// resize passes the length of a list whose entries take so many words each, and makes room to read it.
func resize[T any](c *codec, list *[]T, words int) {
	if length := c.length(len(*list), words*wordSize); c.reading && length > 0 {
		*list = make([]T, length)
	}
}

// begin starts a record in place of the data, and end completes it.
func (c *codec) begin(kind uint64) {
	var length uint64
	c.data = c.data[:0]
	c.word(&kind)
	c.word(&length)
}

func (c *codec) end() []byte {
	binary.LittleEndian.PutUint64(c.data[wordSize:], uint64(len(c.data)-2*wordSize))
	return c.data
}
