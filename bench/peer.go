package main

import (
	"bytes"
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed peers
var peerSources embed.FS

// results holds a peer's output. Each line is a key of one or more words, then
// a number. A missing peer gives an empty map, and so zeros.
type results map[string]float64

func (r results) keepBest(key string, time float64) {
	if best, ok := r[key]; !ok || time < best {
		r[key] = time
	}
}

var lastRemark string

// remark prints a note about a peer, once however many turns the peer takes.
func remark(text string) {
	if text != "" && text != lastRemark {
		fmt.Printf("\n%s", text)
		lastRemark = text
	}
}

// peerEnvironment gives a peer one thread and OpenBLAS's own choice of kernel. It also
// has glibc keep freed memory, or large results would pay for page faults in every round.
func peerEnvironment(extra ...string) []string {
	env := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OPENBLAS_CORETYPE=") || strings.HasPrefix(setting, "OPENBLAS_L2_SIZE=")
	})
	oneThread := []string{"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"}
	keepMemory := []string{"MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=17179869184"}
	return slices.Concat(env, oneThread, keepMemory, extra)
}

// runPeer runs a command and reads its results. What it says on standard error,
// such as its version or kernel, is passed on.
func runPeer(extraEnv []string, command ...string) (results, error) {
	cmd := exec.Command(command[0], command[1:]...)
	var remarks bytes.Buffer
	cmd.Env, cmd.Stderr = peerEnvironment(extraEnv...), &remarks
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", command[0], err, &remarks)
	}
	remark(remarks.String())
	got := results{}
	for line := range strings.Lines(string(out)) {
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		last := len(words) - 1
		if got[strings.Join(words[:last], " ")], err = strconv.ParseFloat(words[last], 64); err != nil {
			return nil, fmt.Errorf("%s printed %q: %w", command[0], line, err)
		}
	}
	return got, nil
}

// withPeerSource calls use with the path of a copy of a file in peers/.
func withPeerSource(name string, use func(path string) (results, error)) (results, error) {
	source, err := peerSources.ReadFile("peers/" + name)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "wishart-bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, source, 0o600); err != nil {
		return nil, err
	}
	return use(path)
}

func succeeds(command ...string) bool { return exec.Command(command[0], command[1:]...).Run() == nil }

func missing(peer, install string) results {
	remark(fmt.Sprintf("%s is missing. On Debian: apt-get install %s\n", peer, install))
	return results{}
}

// runR runs a script in peers/. It needs the R package called library, which
// comes with the Debian packages in install.
func runR(script, library, install string, extraEnv []string, args ...string) (results, error) {
	if !succeeds("Rscript", "-e", "library("+library+")") {
		return missing("R with the package "+library, install), nil
	}
	return withPeerSource(script, func(path string) (results, error) {
		return runPeer(extraEnv, append([]string{"Rscript", path}, args...)...)
	})
}

// runC compiles a program in peers/ against OpenBLAS and runs it.
func runC(source string, extraEnv []string, args ...string) (results, error) {
	return withPeerSource(source, func(path string) (results, error) {
		program := strings.TrimSuffix(path, ".c")
		if !succeeds("cc", "-O3", "-march=native", path, "-lopenblas", "-lm", "-o", program) {
			return missing("A C compiler with OpenBLAS", "gcc libopenblas-dev"), nil
		}
		return runPeer(extraEnv, append([]string{program}, args...)...)
	})
}

// runSciPy runs a script in peers/ with the first Python that has SciPy.
func runSciPy(script string, args ...string) (results, error) {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if succeeds(python, "-c", "import scipy") {
			return withPeerSource(script, func(path string) (results, error) {
				return runPeer(nil, append([]string{python, path}, args...)...)
			})
		}
	}
	return missing("SciPy", "python3-scipy"), nil
}
