// Hamming encodes packed messages of the (7,4) Hamming code, for the tests of --command.
// Its argument names a fault to have.
package main

import (
	"bufio"
	"fmt"
	"os"
	"time"
)

func main() {
	fault := os.Args[1]
	in, out := bufio.NewReader(os.Stdin), bufio.NewWriter(os.Stdout)
	if fault == "deaf" {
		time.Sleep(time.Minute)
	}
	for word := 0; ; word++ {
		b, err := in.ReadByte()
		if err != nil {
			break
		}
		for i, row := range []byte{0b1000_1100, 0b0100_1010, 0b0010_0110, 0b0001_1110} {
			if b&(0x80>>i) != 0 {
				b ^= row & 0x0f
			}
		}
		if word == 17 {
			switch fault {
			case "wrong":
				b ^= 0x04
			case "padding":
				b |= 1
			case "dies":
				out.Flush()
				fmt.Fprintln(os.Stderr, "loading\nout of \x1b[2Jluck")
				os.Exit(3)
			case "quits":
				out.Flush()
				return
			}
		}
		out.WriteByte(b)
	}
	if fault == "long" {
		out.WriteByte(0)
	}
	out.Flush()
	if fault == "lingers" {
		os.Stdout.Close()
		time.Sleep(time.Minute)
	}
}
