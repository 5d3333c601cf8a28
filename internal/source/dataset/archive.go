package dataset

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/xi2/xz"

	"github.com/nautilod/swget/internal/rdf/decode"
)

const (
	// maxNesting bounds archives within archives, of which one may hold itself.
	maxNesting = 6
	// maxWindow is the memory that xz or zstd may ask for. zstd --long=31 takes all of it.
	maxWindow = 2 << 30
)

// member is a file, or what is packed in one.
type member struct {
	// name is for messages, and stem is what is left of it when the extensions of compression are gone.
	name, stem      string
	mediaType, base string
	// found is set unless the user named it. Then it need not be RDF.
	found   bool
	nesting int
}

func (m member) inner(name string) member {
	name = strings.TrimPrefix(name, "./")
	return member{
		name: m.name + ": " + name, stem: name, base: m.base + "!/" + (&url.URL{Path: name}).EscapedPath(),
		found: true, nesting: m.nesting,
	}
}

// packings has the format that each extension stands for.
var packings = map[string]string{
	".gz": "gzip", ".gzip": "gzip", ".tgz": "gzip", ".bz2": "bzip2", ".bzip2": "bzip2", ".tbz2": "bzip2",
	".xz": "xz", ".txz": "xz", ".zst": "zstd", ".zstd": "zstd", ".zip": "zip", ".tar": "tar",
}

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

// packingOf goes by the first bytes, since a download is often unpacked and keeps its name. Zip and tar are
// believed by name too: with a damaged start, what they store as it is could pass for a short dump.
func packingOf(head []byte, name string) string {
	switch text, named := string(head), packings[extension(name)]; {
	case strings.HasPrefix(text, "\x1f\x8b"):
		return "gzip"
	case len(text) >= 4 && text[:3] == "BZh" && '1' <= text[3] && text[3] <= '9':
		return "bzip2"
	case strings.HasPrefix(text, "\xfd7zXZ\x00"):
		return "xz"
	case strings.HasPrefix(text, "\x28\xb5\x2f\xfd"), len(text) >= 4 && text[0]&0xf0 == 0x50 && text[1:4] == "\x2a\x4d\x18":
		return "zstd"
	case strings.HasPrefix(text, "PK\x03\x04"), strings.HasPrefix(text, "PK\x05\x06"):
		return "zip"
	case len(text) >= 263 && (text[257:263] == "ustar\x00" || text[257:263] == "ustar " && strings.Contains(text, "\x00")):
		return "tar"
	case named == "zip" || named == "tar":
		return named
	}
	return ""
}

// IsPacked reports whether the first 512 bytes of a file are those of an archive, or of compressed data.
func IsPacked(head []byte) bool { return packingOf(head, "") != "" }

// damage is a fault of an archive. It says more than whatever a parser made of the bytes before it.
type damage struct {
	name, format string
	err          error
}

func (d *damage) Error() string {
	if errors.Is(d.err, io.ErrUnexpectedEOF) || errors.Is(d.err, io.EOF) || errors.Is(d.err, xz.ErrBuf) {
		return fmt.Sprintf("%s: the file is cut short, inside its %s data: fetch it again", d.name, d.format)
	}
	return fmt.Sprintf("%s: its %s data is damaged or cut short (%v): fetch it again", d.name, d.format, d.err)
}

// damaged blames a member for an error, unless that came from the layers under it.
func (m member) damaged(format string, err error) error {
	if inner, ok := errors.AsType[*damage](err); ok {
		return inner
	}
	if _, ok := errors.AsType[*readFailure](err); ok {
		return err
	}
	return &damage{m.name, format, err}
}

// checked turns the errors of an unpacking reader into damage.
type checked struct {
	r      io.Reader
	of     member
	format string
}

func (c checked) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	if err != nil && err != io.EOF {
		err = c.of.damaged(c.format, err)
	}
	return n, err
}

// unpack reads each document that is packed in r, or r itself.
func (j *Job) unpack(r io.Reader, m member, to decode.Receiver) error {
	text := bufio.NewReaderSize(r, 64<<10)
	head, err := text.Peek(512)
	if err != nil && err != io.EOF {
		return err
	}
	format, named := packingOf(head, m.stem), packings[extension(m.stem)]
	if named != "" {
		m.stem = strings.TrimSuffix(m.stem, path.Ext(m.stem))
	}
	if m.nesting++; m.nesting > maxNesting {
		return fmt.Errorf("%s: archives are nested more than %d deep", m.name, maxNesting)
	}
	switch {
	case format == "" && named != "" && len(bytes.Trim(head, "\x00")) < 6:
		return m.damaged(named, io.ErrUnexpectedEOF)
	case format == "":
		m.found = m.found && named == ""
		return j.decode(text, m, to)
	case format == "tar":
		return j.untar(text, m, to)
	case format != "zip":
		return j.decompress(text, format, m, to)
	}
	if whole, ok := r.(*io.SectionReader); ok {
		return j.unzip(whole, m, to)
	}
	// A zip file's list of members is at its end.
	spool, err := os.CreateTemp(j.cache.Dir, "*.spool")
	if err != nil {
		return err
	}
	defer func() { _, _ = spool.Close(), os.Remove(spool.Name()) }()
	size, err := io.Copy(spool, text)
	if err != nil {
		return err
	}
	return j.unzip(io.NewSectionReader(spool, 0, size), m, to)
}

// unpackAll is unpack for bytes whose checksum comes after them, and is worth waiting for unless it is the
// user who stopped the reading.
func (j *Job) unpackAll(r io.Reader, m member, to decode.Receiver) error {
	err := j.unpack(r, m, to)
	if _, unreadable := errors.AsType[*unreadable](err); err != nil && !unreadable {
		return err
	}
	if _, damage := io.Copy(io.Discard, r); damage != nil {
		return damage
	}
	return err
}

func (j *Job) decompress(packed *bufio.Reader, format string, m member, to decode.Receiver) (err error) {
	var r io.Reader
	switch format {
	case "gzip":
		r, err = newGunzip(packed)
	case "bzip2":
		r = bzip2.NewReader(packed)
	case "xz":
		r, err = xz.NewReader(packed, maxWindow)
	case "zstd":
		var z *zstd.Decoder
		if z, err = zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)); err == nil {
			defer z.Close()
		}
		r = z
	}
	if err != nil {
		return m.damaged(format, err)
	}
	text := readAhead(checked{r, m, format})
	defer text.stop()
	return j.unpackAll(text, m, to)
}

func (j *Job) unzip(r *io.SectionReader, m member, to decode.Receiver) error {
	archive, err := zip.NewReader(r, r.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is written under a member's name.
		return m.damaged("zip", err)
	}
	archive.RegisterDecompressor(12, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	archive.RegisterDecompressor(zstd.ZipMethodWinZip, zstd.ZipDecompressor())
	for _, file := range archive.File {
		inner := m.inner(file.Name)
		if !file.Mode().IsRegular() || !j.admits(inner) {
			continue
		}
		content, err := file.Open()
		if file.Flags&1 != 0 || errors.Is(err, zip.ErrAlgorithm) {
			return fmt.Errorf("%s is encrypted, or packed by a method that swget does not know: unzip it first", inner.name)
		} else if err != nil {
			return inner.damaged("zip", err)
		}
		err = j.unpackAll(checked{content, inner, "zip"}, inner, to)
		if _ = content.Close(); err != nil {
			return err
		}
	}
	return nil
}

func (j *Job) untar(r io.Reader, m member, to decode.Receiver) error {
	// Package tar takes a file that is cut between two members for a whole one. That ends in two empty blocks.
	const endSize = 1024
	rest := &io.LimitedReader{R: r, N: 1 << 62}
	archive := tar.NewReader(rest)
	content := checked{archive, m, "tar"}
	for {
		before := rest.N
		header, err := archive.Next()
		if err == io.EOF && before-rest.N >= endSize {
			return nil
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return m.damaged("tar", err)
		}
		if inner := m.inner(header.Name); header.FileInfo().Mode().IsRegular() && header.Size > 0 && j.admits(inner) {
			if err := j.unpack(content, inner, to); err != nil {
				return err
			}
		}
		if _, err := io.Copy(io.Discard, content); err != nil {
			return err
		}
	}
}
