package trace

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/units"
)

const (
	maxSize = 100 * units.MB
	// maxWordySize is for JSON, of which irtt writes 1 kB for each packet, and for a results folder's copy.
	maxWordySize = 500 * units.MB
	// startSize is how much of a file tells which limit applies.
	startSize = 4096
)

var errTooLarge = fmt.Errorf("a trace may have at most %v, or %v of JSON; keep a part of it", maxSize, maxWordySize)

// Load reads the file at path. It refuses a pipe, which could keep it waiting for ever.
func Load(path string) (*Source, error) { return load(path, false) }

// LoadFileOrPipe is for a path that the user gave on the command line.
func LoadFileOrPipe(path string) (*Source, error) { return load(path, true) }

func load(path string, mayBePipe bool) (*Source, error) {
	data, err := readPath(path, mayBePipe)
	if err != nil {
		return nil, (&Source{path: path}).place(err)
	}
	return NewSource(path, data)
}

func readPath(path string, mayBePipe bool) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, cmp.Or(errors.Unwrap(err), err)
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case info.Mode()&os.ModeDevice != 0:
		return nil, errors.New("this is a device; save the trace in a file")
	case !info.Mode().IsRegular() && !mayBePipe:
		return nil, errors.New("this is a pipe or a socket, which only the command line may name; save the trace in a file")
	}
	// Without this flag, opening a pipe could wait for ever.
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, cmp.Or(errors.Unwrap(err), err)
	}
	defer file.Close()
	if info.Mode().IsRegular() {
		return readFile(file, info.Size())
	}
	return readPipe(patientReader{file})
}

// readFile reads no more than size, since some files of /proc have none and never end.
func readFile(file io.Reader, size int64) ([]byte, error) {
	start, err := readUpTo(file, min(size, startSize))
	if err != nil {
		return nil, err
	}
	if size > limitOf(start) {
		return nil, fmt.Errorf("it is too large: %w", errTooLarge)
	}
	return readUpTo(io.MultiReader(bytes.NewReader(start), file), size)
}

func readPipe(pipe io.Reader) ([]byte, error) {
	const chunkSize = 1 << 20
	var chunks [][]byte
	for size := int64(0); ; size += chunkSize {
		chunk, err := readUpTo(pipe, chunkSize)
		chunks = append(chunks, chunk)
		switch {
		case err != nil:
			return nil, err
		case len(chunks[0]) == 0:
			return nil, errors.New("this is a pipe to which nothing writes")
		case size+int64(len(chunk)) > limitOf(chunks[0]):
			return nil, fmt.Errorf("it is too large: %w", errTooLarge)
		case len(chunk) < chunkSize:
			return bytes.Join(chunks, nil), nil
		}
	}
}

// patientReader waits for a pipe that was opened without blocking, as Go does not on macOS.
type patientReader struct{ io.Reader }

func (r patientReader) Read(data []byte) (int, error) {
	for {
		n, err := r.Reader.Read(data)
		if !errors.Is(err, syscall.EAGAIN) {
			return n, err
		}
		time.Sleep(time.Millisecond)
	}
}

func readUpTo(from io.Reader, size int64) ([]byte, error) {
	data := make([]byte, size)
	n, err := io.ReadFull(from, data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return data[:n], err
}

// limitOf returns the most bytes of a file that starts so.
func limitOf(start []byte) int64 {
	text, _ := plaintext.ToUTF8(start[:min(len(start), startSize)]) // what cannot be decoded gets the lower limit
	if isJSON(string(text)) || strings.HasPrefix(string(text), keptHeading) {
		return int64(maxWordySize)
	}
	return int64(maxSize)
}

// otherFiles are what people may take for a trace, by their first bytes.
var otherFiles = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "a workbook; save the sheet as CSV"},
	{"BZh9", "packed by bzip2; unpack it, or pack it with gzip"},
	{"\xfd7zXZ", "packed by xz; unpack it, or pack it with gzip"},
	{"\x28\xb5\x2f\xfd", "packed by zstd; unpack it, or pack it with gzip"},
	{"\xd4\xc3\xb2\xa1", "a packet capture"},
	{"\x4d\x3c\xb2\xa1", "a packet capture"},
	{"\xa1\xb2\xc3\xd4", "a packet capture"},
	{"\n\r\r\n", "a packet capture"},
}

// unpack undoes gzip, and refuses the other containers.
func unpack(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		var err error
		data, err = gunzip(data)
		if errors.Is(err, errTooLarge) {
			return nil, fmt.Errorf("it is too large once unpacked: %w", err)
		} else if err != nil {
			return nil, fmt.Errorf("its gzip is damaged or cut short: %w", err)
		}
	}
	for _, other := range otherFiles {
		if bytes.HasPrefix(data, []byte(other.magic)) {
			return nil, fmt.Errorf("this is %s. %s", other.advice, listOfFormats())
		}
	}
	return data, nil
}

// gunzip makes room only for a size that is within the limit, since a small file can unpack without end.
func gunzip(packed []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(reader, startSize))
	if err != nil {
		return nil, err
	}
	limit := limitOf(start)
	// A file ends with its size, unless it is of several parts or damaged.
	stated := int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	var data []byte
	if stated >= int64(len(start)) && stated <= limit {
		data, err = readUpTo(io.MultiReader(bytes.NewReader(start), reader), stated)
	}
	read := int64(max(len(data), len(start)))
	rest, restErr := io.Copy(io.Discard, io.LimitReader(reader, limit-read+1))
	switch {
	case err != nil || restErr != nil:
		return nil, cmp.Or(err, restErr)
	case read+rest > limit:
		return nil, errTooLarge
	case rest == 0 && data != nil:
		return data, nil
	}
	if err := reader.Reset(bytes.NewReader(packed)); err != nil {
		return nil, err
	}
	return readUpTo(reader, read+rest)
}
