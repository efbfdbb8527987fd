package sparse

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const maxLine = 1 << 20

// lineReader gives the words of each line that has any, however the text was saved.
type lineReader struct {
	scanner *bufio.Scanner
	number  int64
	words   []string
}

func newLineReader(r io.Reader) (*lineReader, error) {
	if r == nil {
		return nil, fmt.Errorf("the reader is nil: %w", ErrDimension)
	}
	text, err := decode(r)
	if err != nil {
		return nil, fmt.Errorf("reading the start of the file: %w", err)
	}
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, 1<<14), maxLine+len("\r\n"))
	scanner.Split(splitLines)
	return &lineReader{scanner: scanner}, nil
}

func (l *lineReader) next() bool {
	for l.scanner.Scan() {
		l.number++
		line := strings.TrimPrefix(l.scanner.Text(), "\uFEFF")
		line = strings.TrimSuffix(line, "\x1A") // DOS's end of file
		if l.words = slices.AppendSeq(l.words[:0], strings.FieldsSeq(line)); len(l.words) > 0 {
			return true
		}
	}
	return false
}

func (l *lineReader) err() error {
	err := l.scanner.Err()
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bufio.ErrTooLong):
		return fmt.Errorf("line %d is longer than the limit of %d bytes: %w", l.number+1, maxLine, ErrTooLarge)
	}
	return fmt.Errorf("reading after line %d: %w", l.number, err)
}

// splitLines is a [bufio.SplitFunc] for lines that end in LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := 0
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	switch rest := data[end:]; {
	case end > maxLine:
		return 0, nil, bufio.ErrTooLong
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return end + 2, data[:end], nil
	case len(data) == 0 || !atEOF && (len(rest) == 0 || string(rest) == "\r"):
		return 0, nil, nil
	}
	return min(end+1, len(data)), data[:end], nil
}

// decode undoes gzip and UTF-16.
func decode(r io.Reader) (io.Reader, error) {
	text, start, err := peek(r)
	if err == nil && start == "\x1F\x8B" {
		if r, err = gzip.NewReader(text); err == nil {
			text, start, err = peek(r)
		}
	}
	switch start {
	case "\xFF\xFE", "%\x00":
		return &utf16Reader{source: text, order: binary.LittleEndian}, err
	case "\xFE\xFF", "\x00%":
		return &utf16Reader{source: text, order: binary.BigEndian}, err
	}
	return text, err
}

func peek(r io.Reader) (whole *bufio.Reader, start string, err error) {
	whole = bufio.NewReader(r)
	first, err := whole.Peek(2)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return whole, string(first), err
}

// utf16Reader turns UTF-16 into UTF-8. Surrogate pairs, which only a comment can
// hold, become replacement characters.
type utf16Reader struct {
	source  io.Reader
	order   binary.ByteOrder
	unit    [2]byte
	decoded bytes.Buffer
}

func (u *utf16Reader) Read(p []byte) (n int, err error) {
	for err == nil && u.decoded.Len() < len(p) {
		if _, err = io.ReadFull(u.source, u.unit[:]); err == nil {
			u.decoded.WriteRune(rune(u.order.Uint16(u.unit[:])))
		}
	}
	return copy(p, u.decoded.Next(len(p))), err
}
