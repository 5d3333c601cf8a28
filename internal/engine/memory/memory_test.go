package memory

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
)

// ask reserves in the background, and returns once the request is served or waits.
func ask(ctx context.Context, b *Bound, n int64) chan *Hold {
	served := make(chan *Hold, 1)
	go func() {
		if h, err := b.Reserve(ctx, n); err == nil {
			served <- h
		}
	}()
	synctest.Wait()
	return served
}

func TestFirstComeFirstServed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New(100)
		first := <-ask(t.Context(), b, 60)
		large, small := ask(t.Context(), b, 70), ask(t.Context(), b, 10)
		if len(large)+len(small) != 0 {
			t.Fatal("a request was served while an earlier one did not fit")
		}
		first.Shrink(30)
		synctest.Wait()
		if len(large) != 1 || len(small) != 0 || b.Held() != 100 {
			t.Fatalf("after shrinking: served %d and %d, held %d", len(large), len(small), b.Held())
		}
		first.Release()
		first.Release()
		first.Shrink(50)
		<-small
		if b.Held() != 80 {
			t.Errorf("held %d, want 80", b.Held())
		}
	})
}

func TestOversizedRequestRunsAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New(100)
		small := <-ask(t.Context(), b, 1)
		huge := ask(t.Context(), b, 1000)
		if len(huge) != 0 {
			t.Fatal("it ran beside another")
		}
		small.Release()
		alone := <-huge
		next := ask(t.Context(), b, 1)
		if len(next) != 0 {
			t.Fatal("another ran beside it")
		}
		alone.Release()
		<-next
	})
}

func TestCancelledRequestLeavesTheLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New(100)
		<-ask(t.Context(), b, 60)
		ctx, cancel := context.WithCancel(t.Context())
		ask(ctx, b, 70)
		behind := ask(t.Context(), b, 10)
		cancel()
		<-behind
		if _, err := b.Reserve(ctx, 1); !errors.Is(err, context.Canceled) || b.Held() != 70 {
			t.Errorf("error %v, held %d", err, b.Held())
		}
	})
}

func TestNilHasNoLimit(t *testing.T) {
	b := New(0)
	h, err := b.Reserve(t.Context(), 1<<60)
	h.Shrink(1)
	h.Release()
	if err != nil || b.Held() != 0 || b.Limit() < 1<<60 {
		t.Errorf("error %v, held %d, limit %d", err, b.Held(), b.Limit())
	}
}
