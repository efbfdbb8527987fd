// Package safefile writes files so that a failure leaves the older ones as they were.
package safefile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// File is a path, and a function that writes what belongs there.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// A target is where a path leads.
type target struct {
	path  string
	older fs.FileInfo // nil if nothing is there
}

// isStream reports a pipe or a device, which can only be written in place.
func (t target) isStream() bool { return t.older != nil && !t.older.Mode().IsRegular() }

func resolve(path string) (target, error) {
	older, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		older = nil
	case err != nil:
		return target{}, err
	case older.IsDir():
		return target{}, errors.New("it is a directory")
	case !older.Mode().IsRegular():
		return target{path, older}, nil
	}
	// Follow links, even to a file that does not exist yet. Stat has ruled out a loop.
	for {
		dir, name := filepath.Split(path)
		if dir, err = filepath.EvalSymlinks(dir + "."); err != nil {
			return target{}, err
		}
		path = filepath.Join(dir, name)
		link, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = link; !filepath.IsAbs(link) {
			path = dir + string(filepath.Separator) + link
		}
	}
	path, err = filepath.Abs(path)
	return target{path, older}, err
}

// createBeside makes the hidden file that will take the target's place.
func (t target) createBeside() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.older != nil {
		// Renaming would replace a file that its owner has made read-only.
		probe, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		probe.Close()
		mode = t.older.Mode().Perm()
	}
	name := fmt.Sprintf(".wishart-%016x.tmp", rand.Uint64())
	f, err := os.OpenFile(filepath.Join(filepath.Dir(t.path), name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && t.older != nil {
		_ = f.Chmod(mode) // undoes the umask, where the file system has modes
	}
	return f, err
}

// Check finds out, before any long work, whether the paths can be written. None
// may lead to the same file as another, or as one in use, whose key says what it is.
func Check(inUse map[string]fs.FileInfo, paths ...string) error {
	seen := map[string]bool{}
	for _, path := range paths {
		t, err := resolve(path)
		switch {
		case err != nil:
			return fault(path, err)
		case t.isStream():
			continue
		case seen[t.path]:
			return fault(path, errors.New("two outputs go there"))
		}
		seen[t.path] = true
		for what, info := range inUse {
			if os.SameFile(t.older, info) {
				return fault(path, errors.New("it is "+what))
			}
		}
		f, err := t.createBeside()
		if err != nil {
			return fault(path, err)
		}
		f.Close()
		os.Remove(f.Name())
	}
	return nil
}

// WriteAll writes each file in full beside its place, and only then moves them all
// there. If writing fails or ctx ends first, nothing is changed or left behind.
func WriteAll(ctx context.Context, files ...File) error {
	targets, staged := make([]target, len(files)), make([]string, len(files))
	defer func() {
		for _, name := range staged {
			if name != "" {
				os.Remove(name)
			}
		}
	}()
	for i, file := range files {
		var err error
		if targets[i], err = resolve(file.Path); err == nil {
			staged[i], err = targets[i].stage(ctx, file.Write)
		}
		if err != nil {
			return fault(file.Path, err)
		}
	}
	if err := ctx.Err(); err != nil && len(files) > 0 {
		return err
	}
	for i, name := range staged {
		if name == "" {
			continue
		}
		if err := os.Rename(name, targets[i].path); err != nil {
			return fault(files[i].Path, err)
		}
		staged[i] = ""
	}
	return nil
}

// stage returns the name of any temporary file that it made, even with an error.
func (t target) stage(ctx context.Context, write func(io.Writer) error) (temporary string, err error) {
	var f *os.File
	if t.isStream() {
		f, err = os.OpenFile(t.path, os.O_WRONLY, 0)
	} else if f, err = t.createBeside(); err == nil {
		temporary = f.Name()
	}
	if err != nil {
		return "", err
	}
	buffered := bufio.NewWriterSize(cancellable{ctx, f}, 64<<10)
	if err = write(buffered); err == nil {
		err = buffered.Flush()
	}
	if err == nil && temporary != "" {
		err = f.Sync()
	}
	return temporary, errors.Join(err, f.Close())
}

type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}

// fault names the path that the user gave, and not a temporary one.
func fault(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
