package kernel

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/livetest"
)

// The data is mostly opcodes and signs, so that operands overlap in every way.
func TestTheX86FilterIsUndoneAsTheXZProgramAppliedIt(t *testing.T) {
	program := livetest.Program(t, "xz")
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		code := make([]byte, 1+random.IntN(300_000))
		for i := range code {
			code[i] = []byte{0xe8, 0xe9, 0, 0xff, byte(random.Uint32()), byte(random.Uint32())}[random.IntN(6)]
		}
		compress := exec.Command(program, "--check=crc32", "--threads=1", "--x86", "--lzma2=preset=0")
		compress.Stdin = bytes.NewReader(code)
		packed, err := compress.Output()
		require.NoError(t, err)
		unpacked, err := decompress(packed)
		require.NoError(t, err)
		require.True(t, bytes.Equal(code, unpacked), "seed %d", seed)

		packed[len(packed)/2]++
		_, err = decompress(packed)
		require.Error(t, err)
	}
}

// image returns a bzImage around a payload.
func image(t *testing.T, release, payload string) []byte {
	t.Helper()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write([]byte(payload))
	require.NoError(t, writer.Close())
	header := make([]byte, 1024)
	header[0x1f1] = 1
	copy(header[0x202:], "HdrS")
	binary.LittleEndian.PutUint16(header[0x20e:], 0x100)
	copy(header[0x300:], release+" (builder) #1")
	binary.LittleEndian.PutUint32(header[0x24c:], uint32(packed.Len()))
	return append(header, packed.Bytes()...)
}

func write(t *testing.T, path string, content []byte) string {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, content, 0o644))
	return path
}

func TestAFolderGivesThePreferredKernelOrElseTheNewest(t *testing.T) {
	root := t.TempDir()
	for _, release := range []string{"6.1.0-59-amd64", "6.9.3-amd64"} {
		write(t, filepath.Join(root, "boot", "vmlinuz-"+release), image(t, release, ""))
	}
	write(t, filepath.Join(root, "boot/vmlinuz-7.0"), []byte("damaged"))
	fedora := filepath.Join(root, "lib/modules/6.12.4-200.fc41.x86_64")
	write(t, filepath.Join(fedora, "vmlinuz"), image(t, filepath.Base(fedora), ""))
	write(t, filepath.Join(fedora, "modules.builtin"), []byte("kernel/net/ipv4/tcp_cubic.ko\nkernel/drivers/net/tun.ko\n"))
	write(t, filepath.Join(fedora, "kernel/net/ipv4/tcp_bbr.ko.xz"), nil)
	write(t, filepath.Join(fedora, "kernel/net/ipv4/tcp_diag.ko.xz"), nil)

	k, err := Open(root, "6.1.0-59-amd64")
	require.NoError(t, err)
	require.Equal(t, "6.1.0-59-amd64", k.Release)
	_, err = k.Modules("tun")
	require.ErrorContains(t, err, "there is no lib/modules/6.1.0-59-amd64")

	for _, path := range []string{root, filepath.Join(fedora, "vmlinuz")} {
		k, err = Open(path, "5.0")
		require.NoError(t, err)
		require.Equal(t, []string{"reno", "bbr", "cubic"}, k.Algorithms())
		modules, err := k.Modules("tun")
		require.NoError(t, err)
		require.Empty(t, modules, "it is built in")
		_, err = k.Modules("9p")
		require.ErrorContains(t, err, "lacks the module 9p")
	}
}

func TestTheCacheIsMendedAndACutImageRefused(t *testing.T) {
	dir, whole := t.TempDir(), image(t, "6.1", "a kernel that QEMU cannot start")
	k, err := Open(write(t, filepath.Join(dir, "vmlinuz"), whole), "")
	require.NoError(t, err)
	for range 2 {
		bootable, err := k.Bootable(filepath.Join(dir, "cache"))
		require.NoError(t, err)
		require.Equal(t, whole, bootable)
		kept, _ := filepath.Glob(filepath.Join(dir, "cache", "*"))
		require.Len(t, kept, 1)
		content, _ := os.ReadFile(kept[0])
		require.Equal(t, "a kernel that QEMU cannot start", string(content))
		require.NoError(t, os.Truncate(kept[0], 3))
	}
	for size := 0; size < len(whole); size += 7 {
		k, err := Open(write(t, filepath.Join(dir, "cut"), whole[:size]), "")
		if err == nil {
			_, err = k.Bootable("")
		}
		require.Error(t, err, size)
	}
}
