package safefile

import (
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func holding(path, text string) File {
	return File{path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func requireFiles(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		text, _ := os.ReadFile(entry.Name())
		got[entry.Name()] = string(text)
	}
	if !maps.Equal(got, want) {
		t.Fatalf("the directory holds %.20q, want %q", got, want)
	}
}

func TestFailureChangesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, WriteAll(t.Context(), holding("a", "old a"), holding("b", "old b")))
	older := map[string]string{"a": "old a", "b": "old b"}
	requireFiles(t, older)

	full, plenty := errors.New("the disk is full"), strings.Repeat("new", 1<<16)
	err := WriteAll(t.Context(), holding("a", "new"), holding("c", "new"), File{"b", func(w io.Writer) error {
		_, _ = io.WriteString(w, plenty)
		return full
	}})
	if !errors.Is(err, full) || !strings.Contains(err.Error(), "cannot write b") {
		t.Errorf("got %v", err)
	}
	requireFiles(t, older)

	ctx, cancel := context.WithCancel(t.Context())
	err = WriteAll(ctx, holding("a", "new"), File{"b", func(w io.Writer) error {
		_, err := io.WriteString(w, plenty)
		cancel()
		return err
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	requireFiles(t, older)
}

func TestLinksAndModesSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and modes")
	}
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("private", []byte("old"), 0o600))
	must(t, os.Symlink("private", "link"))
	must(t, os.Symlink("later", "dangling"))
	must(t, WriteAll(t.Context(), holding("link", "new"), holding("dangling", "made")))
	requireFiles(t, map[string]string{"private": "new", "link": "new", "later": "made", "dangling": "made"})
	if info, _ := os.Stat("private"); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode became %v", info.Mode())
	}
	if err := Check(nil, "link", "private"); err == nil {
		t.Error("two names of one file passed")
	}
}

func TestCheck(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	must(t, os.WriteFile("input", []byte("data"), 0o600))
	input, err := os.Stat("input")
	must(t, err)
	inUse := map[string]os.FileInfo{"the input": input, "absent": nil}
	must(t, Check(inUse, "a", "b"))
	for says, paths := range map[string][]string{
		"it is the input":     {"a", filepath.Join(dir, "input")},
		"two outputs":         {"a", "./a"},
		"it is a directory":   {"."},
		"cannot write no/a: ": {"no/a"},
	} {
		if err := Check(inUse, paths...); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%q: got %v, want %q", paths, err, says)
		}
	}
	requireFiles(t, map[string]string{"input": "data"})
}
