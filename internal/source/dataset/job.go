package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"syscall"

	"github.com/dustin/go-humanize"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/source/dataset/index"
	"github.com/nautilod/swget/internal/source/web"
)

// maxWarnings is the most that are kept for all files of one index.
const maxWarnings = 40

// Job is the building of one index.
type Job struct {
	*index.Builder
	loader   Loader
	cache    index.Cache
	meter    *meter
	contexts *jsonld.Contexts

	documents, quads int
	warnings         []string
	// leftOut names the first few files that are not RDF. unsaid and unnamed count what has no place in the lists.
	leftOut         []string
	unsaid, unnamed int
}

// Read hands on the statements of a file, or of all that is packed in it. An error names the file.
func (j *Job) Read(f File, to decode.Receiver) error {
	m := member{name: f.Name, stem: f.Name, mediaType: f.Type, base: f.Base, found: f.found}
	if f.downloaded {
		m.stem, _, _ = strings.Cut(m.stem, "?")
	}
	if f.leftOut {
		j.leaveOut(m)
		return nil
	}
	return j.meter.read(f, func(r *io.SectionReader) error { return j.unpack(r, m, to) })
}

// Add is the builder's, and fails as soon as it is plain that the disk is too small.
func (j *Job) Add(q rdf.Quad) error {
	if j.quads++; j.quads%(1<<16) == 0 && j.outgrowsDisk() {
		return j.noRoom()
	}
	return j.Builder.Add(q)
}

// Glance is Read for a look ahead: it leaves no warning, and does not count as progress.
func (j *Job) Glance(f File, to decode.Receiver) error {
	glance := &Job{Builder: j.Builder, loader: j.loader, cache: j.cache, meter: j.loader.meter(j.meter.ctx, "checking", f.Name)}
	glance.meter.total = f.Size()
	return glance.Read(f, to)
}

// admits reports whether to read a member of an archive.
func (j *Job) admits(m member) bool {
	if isHidden(m.stem) {
		return false
	}
	if !mayBeData(m.stem) {
		j.leaveOut(m)
		return false
	}
	return true
}

func (j *Job) leaveOut(m member) {
	if len(j.leftOut) < 5 {
		j.leftOut = append(j.leftOut, m.name)
	} else {
		j.unnamed++
	}
}

// unreadable is a document's own fault.
type unreadable struct {
	name string
	err  error
}

func (u *unreadable) Error() string { return u.name + ": " + decode.Printable(u.err.Error()) }
func (u *unreadable) Unwrap() error { return u.err }

func (j *Job) decode(r io.Reader, m member, to decode.Receiver) error {
	source := decode.Source{Name: m.stem, Type: m.mediaType, Local: true, MaxSize: j.loader.MaxDocSize}
	if j.contexts == nil && j.loader.Contexts != nil {
		j.contexts = jsonld.NewContexts(j.loadContext)
	}
	warnings, err := decode.Quads(j.meter.ctx, r, source, decode.Options{Base: m.base, Strict: j.loader.Strict, Contexts: j.contexts}, to)
	if damaged, ok := errors.AsType[*damage](err); ok {
		return damaged
	}
	if failure, ok := errors.AsType[*readFailure](err); ok {
		return failure
	}
	limit, _ := errors.AsType[*rdf.LimitError](err)
	_, badSyntax := errors.AsType[*rdf.SyntaxError](err)
	switch {
	case errors.Is(err, decode.ErrNotRDF) && m.found && !decode.NamesSyntax(m.stem):
		j.leaveOut(m)
		return nil
	case limit != nil && limit.Limit == decode.SizeLimit:
		return fmt.Errorf("%s: JSON-LD and HTML are read in memory, and this is more than --max-doc-size (%s): "+
			"raise that, or convert it to N-Triples", m.name, humanize.Bytes(uint64(limit.Max)))
	case badSyntax || limit != nil || errors.Is(err, decode.ErrNotRDF):
		return &unreadable{m.name, err}
	case err != nil:
		return fmt.Errorf("%s: %w", m.name, err)
	}
	j.documents++
	for _, warning := range warnings {
		j.Warn(m.name + ": " + warning)
	}
	return nil
}

// loadContext does not let a parser read around a passing fault, whose effect the index would keep for good.
func (j *Job) loadContext(ctx context.Context, url string) (body []byte, finalURL string, err error) {
	body, finalURL, err = j.loader.Contexts(ctx, url)
	if failure, ok := errors.AsType[*web.Failure](err); ok && failure.Temporary {
		decode.Abort(ctx, &jsonld.ContextError{URL: url, Err: err})
	}
	return body, finalURL, err
}

// Warn adds to the warnings.
func (j *Job) Warn(warning string) {
	if len(j.warnings) < maxWarnings {
		j.warnings = append(j.warnings, decode.Printable(warning))
	} else {
		j.unsaid++
	}
}

// Warnings returns what was read around or left out so far.
func (j *Job) Warnings() []string {
	warnings := slices.Clone(j.warnings)
	if j.unsaid > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %d more warnings", j.meter.name, j.unsaid))
	}
	if names := strings.Join(j.leftOut, ", "); j.unnamed > 0 {
		warnings = append(warnings, decode.Printable(fmt.Sprintf("left out as not RDF: %s and %d more", names, j.unnamed)))
	} else if names != "" {
		warnings = append(warnings, decode.Printable("left out as not RDF: "+names))
	}
	return warnings
}

// need projects the disk that the index takes at its peak from the share of the files that is read.
func (j *Job) need() int64 {
	done := max(1, min(j.meter.done.Load(), j.meter.total))
	return int64(float64(j.Size()) * float64(j.meter.total) / float64(done))
}

// outgrowsDisk spares the user a long wait for a certain failure. The start of a dump may be unlike the rest,
// so it leaves a wide margin.
func (j *Job) outgrowsDisk() bool {
	free, known := freeSpace(j.cache.Dir)
	return known && j.meter.done.Load() > j.meter.total/50 && j.need()/2 > free+j.Size()
}

func isFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }

func (j *Job) noRoom() error {
	return fmt.Errorf("%w: indexing %s needs about %s in %s. %s",
		ErrNoRoom, j.meter.name, humanize.Bytes(uint64(j.need())), j.cache.Dir, makeRoom)
}

const makeRoom = "Free some, as `swget prune --older-than` does, or set SWGET_HOME to a larger disk"

// ErrNoRoom is wrapped in the error for a disk that is too small.
var ErrNoRoom = errors.New("too little disk space")
