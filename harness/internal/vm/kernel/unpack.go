package kernel

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/zstd"
)

// pvhEntryNote is the type of the ELF note that lets QEMU start a kernel without its unpacker.
const pvhEntryNote = 18

var errUnknownCompression = errors.New("its compression is none of gzip, xz and zstd")

// Bootable returns what QEMU is to boot. That is the kernel within the image if QEMU can start it, since a guest takes
// seconds to unpack itself. It is kept in the folder cache, unless that is empty or cannot be written.
func (k *Kernel) Bootable(cache string) ([]byte, error) {
	if !isPacked(k.image) {
		return k.image, nil
	}
	packed, size, err := payloadOf(k.image)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", k.Path, err)
	}
	kept := filepath.Join(cache, fmt.Sprintf("vmlinux-%s-%.8x", k.Release, sha256.Sum256(k.image)))
	var unpacked []byte
	if cache != "" {
		unpacked, _ = os.ReadFile(kept)
	}
	if len(unpacked) != size {
		unpacked, err = decompress(packed)
		if errors.Is(err, errUnknownCompression) {
			return k.image, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s is damaged: %w", k.Path, err)
		}
		if cache != "" {
			_ = keep(kept, unpacked) // without it, the next start is only slower
		}
	}
	if !hasPVHEntry(unpacked) {
		return k.image, nil
	}
	return unpacked, nil
}

// payloadOf returns the compressed kernel of a bzImage, and its size when unpacked.
func payloadOf(image []byte) (packed []byte, size int, err error) {
	const sizeLength = 4
	start := (int(image[setupSectorsAt])+1)*sectorSize + int(binary.LittleEndian.Uint32(image[payloadOffsetAt:]))
	end := start + int(binary.LittleEndian.Uint32(image[payloadLengthAt:]))
	if start < 0 || end > len(image) || end-start <= sizeLength {
		return nil, 0, errors.New("the image is cut short")
	}
	size = int(binary.LittleEndian.Uint32(image[end-sizeLength:]))
	if !bytes.HasPrefix(image[start:], []byte(gzipMagic)) { // in gzip, the size is part of the format
		end -= sizeLength
	}
	return image[start:end], size, nil
}

const (
	gzipMagic = "\x1f\x8b"
	xzMagic   = "\xfd7zXZ\x00"
	zstdMagic = "\x28\xb5\x2f\xfd"
)

func decompress(packed []byte) ([]byte, error) {
	switch {
	case bytes.HasPrefix(packed, []byte(gzipMagic)):
		reader, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			return nil, err
		}
		return readAll(reader)
	case bytes.HasPrefix(packed, []byte(xzMagic)):
		return decompressXZ(packed)
	case bytes.HasPrefix(packed, []byte(zstdMagic)):
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(largestImage), zstd.WithDecoderConcurrency(1))
		if err != nil {
			return nil, err
		}
		defer decoder.Close()
		return decoder.DecodeAll(packed, nil)
	}
	return nil, errUnknownCompression
}

func readAll(reader io.Reader) ([]byte, error) {
	return io.ReadAll(io.LimitReader(reader, largestImage))
}

// keep writes a file whole or not at all, also when several processes do so at once.
func keep(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), "partial-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

func hasPVHEntry(kernel []byte) bool {
	file, err := elf.NewFile(bytes.NewReader(kernel))
	if err != nil {
		return false
	}
	// A note's type comes just before its owner's name.
	wanted := append(binary.LittleEndian.AppendUint32(nil, pvhEntryNote), "Xen\x00"...)
	for _, segment := range file.Progs {
		if segment.Type != elf.PT_NOTE {
			continue
		}
		notes, _ := readAll(segment.Open())
		if bytes.Contains(notes, wanted) {
			return true
		}
	}
	return false
}
