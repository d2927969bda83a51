package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Small programs for the hosts, so that tests need no other.
func init() {
	programs["sink"], programs["pour"], programs["saver"] = sink, pour, saver
	programs["mirror"], programs["ask"], programs["resolver"] = mirror, ask, resolver
	programs["hear"], programs["shout"], programs["leader"] = hear, shout, leader
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sink FILE writes one connection into the file.
func sink() {
	conn := must(must(net.Listen("tcp", ":9000")).Accept())
	must(io.Copy(must(os.Create(os.Args[1])), conn))
}

// pour NETWORK SIZE [options] sends to the server, and exits as soon as the kernel has taken the bytes.
// With options, each packet has an IPv6 header for destination options.
func pour() {
	dialer := net.Dialer{Control: func(_, _ string, conn syscall.RawConn) (err error) {
		if len(os.Args) > 3 {
			const onlyPadding = "\x00\x00\x01\x04\x00\x00\x00\x00"
			_ = conn.Control(func(fd uintptr) {
				err = unix.SetsockoptString(int(fd), unix.IPPROTO_IPV6, unix.IPV6_DSTOPTS, onlyPadding)
			})
		}
		return err
	}, Timeout: 20 * time.Second}
	must(must(dialer.Dial(os.Args[1], "server:9000")).Write(make([]byte, must(strconv.Atoi(os.Args[2])))))
}

// saver listens, and needs 50 ms after SIGTERM to write the file "saved".
func saver() {
	told, _ := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer must(net.Listen("tcp", ":9000")).Close()
	<-told.Done()
	time.Sleep(50 * time.Millisecond)
	must(os.Create("saved"))
}

// hear GROUP prints the datagrams that it gets.
func hear() {
	conn := must(net.ListenMulticastUDP("udp", nil, &net.UDPAddr{IP: net.ParseIP(os.Args[1]), Port: 9000}))
	for buffer := make([]byte, 100); ; {
		fmt.Println(string(buffer[:must(conn.Read(buffer))]))
	}
}

// shout ADDRESS... sends each address to itself.
func shout() {
	for _, to := range os.Args[1:] {
		must(must(net.Dial("udp", net.JoinHostPort(to, "9000"))).Write([]byte(to)))
	}
}

// leader makes a process group of its own, as timeout does, and waits.
func leader() {
	_ = unix.Setpgid(0, 0)
	must(os.Create("started"))
	time.Sleep(time.Hour)
}

// mirror ADDRESS returns what it gets over TCP and UDP. It makes the file "listening" once it is.
func mirror() {
	datagrams, streams := must(net.ListenPacket("udp", os.Args[1])), must(net.Listen("tcp", os.Args[1]))
	must(os.Create("listening"))
	go func() {
		for buffer := make([]byte, 2000); ; {
			size, from, _ := datagrams.ReadFrom(buffer)
			must(datagrams.WriteTo(buffer[:size], from))
		}
	}()
	for {
		conn := must(streams.Accept())
		go func() {
			_, _ = io.Copy(conn, conn)
			_ = conn.Close()
		}()
	}
}

// ask NETWORK ADDRESS prints the milliseconds in which a mirror answers, or the error.
func ask() {
	conn, err := net.DialTimeout(os.Args[1], os.Args[2], 20*time.Second)
	began, answer := time.Now(), make([]byte, 5)
	if err == nil {
		_ = conn.SetDeadline(began.Add(20 * time.Second))
		_, _ = conn.Write([]byte("hello"))
		_, err = io.ReadFull(conn, answer)
	}
	if err != nil || string(answer) != "hello" {
		fmt.Println("failed:", err)
		os.Exit(1)
	}
	fmt.Println("answered in", time.Since(began).Milliseconds())
}

// resolver ADDRESS [WHERE] is a DNS server, by default on 127.0.0.53, that gives every name that IPv4 address.
func resolver() {
	where := "127.0.0.53:53"
	if len(os.Args) > 2 {
		where = os.Args[2]
	}
	conn := must(net.ListenPacket("udp", where))
	must(os.Create("resolving"))
	for query := make([]byte, 512); ; {
		const header, typeA = 12, 1
		size, from, _ := conn.ReadFrom(query)
		end := header + bytes.IndexByte(query[header:size], 0) + 5
		reply := append([]byte{query[0], query[1], 0x81, 0x80, 0, 1, 0, 0, 0, 0, 0, 0}, query[header:end]...)
		if query[end-3] == typeA {
			reply[7] = 1
			reply = append(append(reply, 0xc0, header, 0, typeA, 0, 1, 0, 0, 0, 0, 0, 4), net.ParseIP(os.Args[1]).To4()...)
		}
		must(conn.WriteTo(reply, from))
	}
}
