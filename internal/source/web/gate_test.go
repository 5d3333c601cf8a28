package web

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func enter(t *testing.T, g *LocalGate, host string, l Limits) (leave func()) {
	leave, err := g.Enter(t.Context(), host, l)
	if err != nil {
		t.Error(err)
		return func() {}
	}
	return leave
}

func TestGateAdmitsThousandsInOrderAtTheRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, start := NewLocalGate(), time.Now()
		var wg sync.WaitGroup
		for i := range 3000 {
			wg.Go(func() {
				defer enter(t, g, "a", Limits{PerHost: 4, Rate: 10})()
				if got, want := time.Since(start), time.Duration(i)*100*time.Millisecond; got != want {
					t.Errorf("request %d entered at %v, want %v", i, got, want)
				}
			})
			synctest.Wait()
		}
		wg.Wait()
	})
}

func TestGateLimitsRequestsInFlightForEachHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, start := NewLocalGate(), time.Now()
		var wg sync.WaitGroup
		for i := range 24 {
			wg.Go(func() {
				defer enter(t, g, strconv.Itoa(i%2), Limits{PerHost: 3})()
				time.Sleep(time.Second)
			})
		}
		wg.Wait()
		if got := time.Since(start); got != 4*time.Second {
			t.Errorf("12 requests a host, 3 at a time, took %v", got)
		}
	})
}

func TestGateHoldsOneHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, start := NewLocalGate(), time.Now()
		g.Delay("a", start.Add(time.Minute))
		g.Hold("a", start.Add(time.Second))
		if got := g.NotBefore("a"); !got.Equal(start.Add(time.Minute)) {
			t.Errorf("NotBefore = %v", got)
		}
		for _, c := range []struct {
			host string
			want time.Duration
		}{{"b", 0}, {"a", time.Minute}} {
			enter(t, g, c.host, Limits{})()
			if got := time.Since(start); got != c.want {
				t.Errorf("%s entered at %v, want %v", c.host, got, c.want)
			}
		}
	})
}

func TestGateGivesACancelledWaitersPlaceToTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewLocalGate()
		defer enter(t, g, "a", Limits{PerHost: 1})()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		go func() {
			if _, err := g.Enter(ctx, "a", Limits{PerHost: 1}); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("got %v", err)
			}
		}()
		synctest.Wait()
		start := time.Now()
		enter(t, g, "a", Limits{PerHost: 2})()
		if got := time.Since(start); got != time.Second {
			t.Errorf("the next entered after %v", got)
		}
	})
}

func TestGateForgetsIdleHosts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewLocalGate()
		for i := range 100 {
			enter(t, g, strconv.Itoa(i), Limits{Rate: float64(i % 2)})()
			g.Hold("held"+strconv.Itoa(i), time.Now().Add(time.Second))
		}
		time.Sleep(2 * time.Second)
		synctest.Wait()
		if len(g.lanes) != 0 {
			t.Errorf("%d hosts are remembered", len(g.lanes))
		}
	})
}
