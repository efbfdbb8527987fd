package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Formats that people will try, by their first bytes.
var foreignFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "an Excel workbook or a zip archive: save the table as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook: save the table as CSV"},
	{"\xfd7zXZ\x00", "compressed with xz: pipe it in through xzcat"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: pipe it in through zstdcat"},
	{"BZh91AY&SY", "compressed with bzip2: pipe it in through bzcat"},
	{"\x93NUMPY", "a NumPy array: save it with numpy.savetxt"},
	{"X\n\x00\x00", "an R object: save it with write.csv"},
	{"RDX3\n", "an R workspace: save the table with write.csv"},
	{"PAR1\x15", "a Parquet file: save the table as CSV"},
}

// decode undoes gzip and any encoding that is named or that the bytes declare,
// and says what it undid.
func decode(src io.Reader, encodingName string) (text io.Reader, undone []string, err error) {
	buffered, head, err := peek(src)
	if err == nil && bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		undone = append(undone, "gzip")
		if src, err = gzip.NewReader(buffered); err == nil {
			buffered, head, err = peek(src)
		}
	}
	if err != nil {
		return nil, nil, readFault(err)
	}
	for _, format := range foreignFormats {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return nil, nil, errors.New("this is " + format.advice)
		}
	}
	found, name := wideEncoding(head)
	if encodingName != "" && encodingName != "auto" {
		named, err := htmlindex.Get(encodingName)
		if err != nil {
			return nil, nil, fmt.Errorf("--encoding %s: not a known name, such as utf-8, utf-16le, windows-1250 or shift_jis", excerpt(encodingName))
		}
		found, name = named, encodingName
	}
	if found == nil {
		return buffered, undone, nil
	}
	return found.NewDecoder().Reader(buffered), append(undone, name), nil
}

// peek returns the first bytes of src, and a reader that starts with them.
func peek(src io.Reader) (io.Reader, []byte, error) {
	buffered := bufio.NewReader(src)
	head, err := buffered.Peek(256)
	if errors.Is(err, io.EOF) {
		// A terminal reports its end only once.
		return bytes.NewReader(head), head, nil
	}
	return buffered, head, err
}

// wideEncoding knows UTF-16 and UTF-32 by their marks, and UTF-16 also by the zero half of its ASCII.
func wideEncoding(head []byte) (encoding.Encoding, string) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[1] > len(head)/8+4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case zeros[0] > len(head)/8+4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16"
	}
	return nil, ""
}

func readFault(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the compressed file is cut short: %w", err)
	}
	return err
}
