package peer

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A message is a version byte, a form byte and a body. The first two bytes and the refusal keep their
// meaning in every version, so that any peer can tell any client that they do not match.
const (
	version = 1

	formPlain      = 0
	formCompressed = 1
	// formPart is a piece of a message too large for NATS: a number for the whole, the piece's index,
	// the count of pieces, and its bytes.
	formPart = 2
	// formRefusal has the reason as its body.
	formRefusal = 3

	frameHeader = 2
	partHeader  = frameHeader + 8 + 4 + 4

	compressFrom = 128
	// maxBody bounds a message once joined and decompressed.
	maxBody = 128 << 20
)

// The options are constant and valid, so neither constructor fails.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderCRC(false), zstd.WithEncoderConcurrency(2), zstd.WithWindowSize(1<<20))
		return e
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxBody))
		return d
	})
)

func frame(body []byte) []byte {
	if len(body) >= compressFrom {
		if packed := compressor().EncodeAll(body, []byte{version, formCompressed}); len(packed) < len(body) {
			return packed
		}
	}
	return append([]byte{version, formPlain}, body...)
}

func refusal(reason string) []byte { return append([]byte{version, formRefusal}, reason...) }

// refusedError is a peer's reason for not serving a request.
type refusedError string

func (e refusedError) Error() string { return string(e) }

type versionError byte

func (e versionError) Error() string {
	return fmt.Sprintf("a message of Dswget version %d reached a program that speaks version %d", byte(e), version)
}

// unframe returns a decoder of a whole message's body.
func unframe(message []byte) (*decoder, error) {
	if len(message) < frameHeader {
		return nil, errMalformed
	}
	switch form, body := message[1], message[frameHeader:]; {
	case form == formRefusal:
		return nil, refusedError(body[:min(len(body), 300)])
	case message[0] != version:
		return nil, versionError(message[0])
	case form == formPlain:
		return &decoder{bytes: body}, nil
	case form == formCompressed:
		if body, err := decompressor().DecodeAll(body, nil); err == nil {
			return &decoder{bytes: body}, nil
		}
	}
	return nil, errMalformed
}

// split cuts a message into pieces of at most the given size.
func split(message []byte, size int) [][]byte {
	if len(message) <= size {
		return [][]byte{message}
	}
	pieces, whole := slices.Collect(slices.Chunk(message, size-partHeader)), rand.Uint64()
	for i, piece := range pieces {
		header := binary.BigEndian.AppendUint64([]byte{version, formPart}, whole)
		header = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(header, uint32(i)), uint32(len(pieces)))
		pieces[i] = append(header, piece...)
	}
	return pieces
}

// joiner puts one sender's split messages together again, in whatever order the pieces come.
type joiner struct {
	pieces map[uint64]map[uint32][]byte
	size   int
}

// join returns the whole message that data is or completes, or nil.
func (j *joiner) join(data []byte) []byte {
	if len(data) < partHeader || data[0] != version || data[1] != formPart {
		return data
	}
	// Messages that lost a piece are never completed. What they held is asked for again.
	if j.pieces == nil || j.size > maxBody {
		j.pieces, j.size = map[uint64]map[uint32][]byte{}, 0
	}
	const overhead = 256
	whole, index, count := binary.BigEndian.Uint64(data[2:]), binary.BigEndian.Uint32(data[10:]), binary.BigEndian.Uint32(data[14:])
	if j.pieces[whole] == nil {
		j.pieces[whole] = map[uint32][]byte{}
	}
	pieces := j.pieces[whole]
	if pieces[index] != nil || index >= count {
		return nil
	}
	pieces[index], j.size = data[partHeader:], j.size+len(data)+overhead
	if uint32(len(pieces)) < count {
		return nil
	}
	var message []byte
	for i := range count {
		message = append(message, pieces[i]...)
	}
	delete(j.pieces, whole)
	j.size -= len(message) + int(count)*(partHeader+overhead)
	return message
}
