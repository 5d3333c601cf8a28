package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/route/routeflag"
)

// outputs are all that run and resume write: results, progress, the summary and the files asked for.
type outputs struct {
	routeflag.Invocation
	terms    *output.Terms
	progress *output.Progress
	// emit is opened at the first firing or at the end, so that a refused command leaves the file alone.
	emit *os.File
}

// openOutputs checks that every file can be written, so that a long navigation does not end in that error.
func openOutputs(invocation routeflag.Invocation) (*outputs, error) {
	out := &outputs{Invocation: invocation}
	if out.Route.FetchResults {
		out.SaveGraph = cmp.Or(out.SaveGraph, out.ID+".nq")
	}
	for _, file := range [][2]string{{"--report", out.Report}, {"--emit", out.Emit}, {"--save-graph", out.SaveGraph}} {
		if err := checkWritable(file[1]); err != nil {
			return nil, fmt.Errorf("%s: %w", file[0], err)
		}
	}
	var err error
	if out.MaxMemory, err = limitMemory(out.MaxMemory); err != nil {
		return nil, err
	}
	if out.terms, err = output.NewTerms(os.Stdout, out.Format); err == nil && !out.Quiet && !out.Detach {
		out.progress = output.NewProgress(os.Stderr)
	}
	return out, err
}

func checkWritable(path string) error {
	if path == "" || path == "-" {
		return nil
	}
	info, err := os.Stat(path)
	if err == nil && info.Mode()&os.ModeNamedPipe != 0 {
		return nil // Opening and closing it would end its reader.
	}
	existed := err == nil
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err = file.Close(); !existed {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}

func (o *outputs) observer() navigation.Observer {
	observer := navigation.Observer{Results: o.results, Progress: o.progress.Update}
	if o.Emit != "" {
		observer.Firing = o.firing
	}
	return observer
}

func (o *outputs) results(terms []rdf.Term) (err error) {
	o.progress.Suspend(func() { err = writeTerms(o.terms, terms) })
	return err
}

func writeTerms(w *output.Terms, terms []rdf.Term) error {
	for _, term := range terms {
		if err := w.Write(term); err != nil {
			return err
		}
	}
	return w.Flush()
}

func (o *outputs) firing(firing navigation.Firing) error {
	if firing.Action != navigation.Emit {
		return nil
	}
	err := o.openEmit()
	if err != nil {
		return err
	}
	o.progress.Suspend(func() {
		if firing.Constructed() {
			err = firing.WriteTriples(turtle.NewWriter(o.emit, turtle.NTriples, nil))
		} else {
			err = writeJSON(o.emit, firing, "")
		}
	})
	return err
}

func (o *outputs) openEmit() (err error) {
	if o.Emit == "-" {
		o.emit = os.Stdout
	} else if o.emit == nil && o.Emit != "" {
		o.emit, err = os.Create(o.Emit)
	}
	return err
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func (o *outputs) warn(message string) { o.progress.Suspend(func() { say("%s", message) }) }

// finish writes the files and the summary of a navigation that has ended.
func (o *outputs) finish(report navigation.Report, all fragment.Descriptions) error {
	o.progress.Close()
	err := errors.Join(o.terms.Flush(), o.openEmit())
	if o.Report != "" {
		err = errors.Join(err, writeFile(o.Report, func(w io.Writer) error { return writeJSON(w, report, "  ") }))
	}
	if !o.Quiet || report.Incomplete() {
		output.Summary(os.Stderr, report)
		if o.Route.DryRun && report.Actions > 0 {
			say("--dry-run: no action was performed")
		}
	}
	// Ctrl-C should not have to wait for a large graph: the resume writes it.
	if o.SaveGraph != "" && report.Status != navigation.Paused {
		failure := writeFile(o.SaveGraph, func(w io.Writer) error { return fragment.SaveWeb(w, all) })
		if err = errors.Join(err, failure); failure == nil && !o.Quiet {
			say("the descriptions are in %s", o.SaveGraph)
		}
	}
	return err
}

func (o *outputs) close() {
	o.progress.Close()
	if o.emit != nil && o.emit != os.Stdout {
		_ = o.emit.Close() // Writes are unbuffered, and were checked.
	}
}

func writeJSON[T any](w io.Writer, value T, indent string) error {
	return output.WriteJSON(w, value, indent)
}

// writeFile replaces a file only once its new content is whole. "-" is standard output.
func writeFile(path string, write func(io.Writer) error) error {
	fill := func(file *os.File) error {
		buffered := bufio.NewWriterSize(file, 64<<10)
		if err := write(buffered); err != nil {
			return err
		}
		return buffered.Flush()
	}
	if path == "-" {
		return fill(os.Stdout)
	}
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d", filepath.Base(path), os.Getpid()))
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		draft = path // A device, a pipe or a link must be written through, not replaced.
	}
	file, err := os.Create(draft)
	if err != nil {
		return err
	}
	if err = errors.Join(fill(file), file.Close()); draft == path {
		return err
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	return os.Rename(draft, path)
}
