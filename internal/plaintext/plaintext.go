// Package plaintext reads text however an editor saved it.
package plaintext

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// ToUTF8 undoes what editors do to text: byte-order marks, UTF-16 and Windows-1252.
// It may return data itself.
func ToUTF8(data []byte) ([]byte, error) {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) > 1 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) > 1 && data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if utf8.Valid(data) {
		return data, nil
	}
	return fromWindows1252(data), nil
}

// fromWindows1252 keeps the characters of UTF-8 if they are the majority, as when some Windows-1252 was pasted into it.
func fromWindows1252(data []byte) []byte {
	sound, stray, high := 0, 0, 0
	for rest := data; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		switch {
		case size > 1:
			sound++
			high += size
		case r == utf8.RuneError:
			stray++
			high++
		}
		rest = rest[size:]
	}
	text := make([]byte, 0, len(data)+2*high) // a character of Windows-1252 takes up to three bytes
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 || sound < stray {
			r, size = charmap.Windows1252.DecodeByte(data[0]), 1
		}
		text = utf8.AppendRune(text, r)
		data = data[size:]
	}
	return text
}

// FirstGuess returns the first line on which ToUTF8 takes a byte for Windows-1252, or zero.
func FirstGuess(data []byte) int {
	if len(data) > 1 && (data[0] >= 0xfe || data[0] == 0 || data[1] == 0) {
		return 0 // UTF-16
	}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		if !utf8.Valid(line) {
			return number
		}
	}
	return 0
}
