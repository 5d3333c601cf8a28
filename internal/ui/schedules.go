package ui

import (
	"cmp"
	"net/http"
	"time"

	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/route"
)

const shownRuns = 30

type schedule struct {
	Name        string     `json:"name"`
	Cron        string     `json:"cron"`
	Timezone    string     `json:"timezone"`
	Paused      bool       `json:"paused"`
	Expression  string     `json:"expression"`
	Next        time.Time  `json:"next,omitzero"`
	Runs        []report   `json:"runs"`
	Current     string     `json:"current,omitempty"`
	SucceededAt *time.Time `json:"succeeded_at,omitempty"`
}

func scheduleOf(s harvest.Schedule) schedule {
	return schedule{s.Name, s.Cron, s.Timezone, s.Paused, route.Masked(s.Expression), s.Next, convert(s.Runs, reportOf), s.Current, s.SucceededAt}
}

func (s *server) schedules(r *http.Request) (page[schedule], error) {
	list, err := harvest.List(r.Context(), s.cluster.Store, shownRuns)
	return page[schedule]{Items: convert(list, scheduleOf)}, err
}

func (s *server) addSchedule(r *http.Request) (schedule, error) {
	request, err := decode[struct {
		Name     string `json:"name"`
		Cron     string `json:"cron"`
		Timezone string `json:"timezone"`
		Paused   bool   `json:"paused"`
		Route    draft  `json:"route"`
		// Settings are the flags that only a schedule has.
		Settings settings `json:"settings"`
	}](r)
	if err != nil {
		return schedule{}, err
	}
	times, err := harvest.ParseTimes(request.Cron, request.Timezone)
	if err = cmp.Or(invalid("name", harvest.CheckName(request.Name)), invalid("cron", err)); err != nil {
		return schedule{}, err
	}
	plan, err := s.plan(r.Context(), request.Route)
	if err != nil {
		return schedule{}, err
	}
	if err := request.Settings.apply(&plan.Route, scheduleSettings); err != nil {
		return schedule{}, err
	}
	if err := plan.Route.Validate(); err != nil {
		return schedule{}, invalid("settings", err)
	}
	if _, given := request.Route.Settings["revalidate"]; !given {
		plan.Route.Network.Revalidate = true
	}
	added, err := harvest.Add(r.Context(), s.cluster, harvest.Definition{Name: request.Name, Times: times, Plan: plan, Paused: request.Paused})
	return scheduleOf(added), err
}

func (s *server) pauseSchedule(r *http.Request) (schedule, error) {
	paused, err := harvest.Pause(r.Context(), s.cluster, r.PathValue("name"))
	return scheduleOf(paused), err
}

func (s *server) resumeSchedule(r *http.Request) (schedule, error) {
	resumed, err := harvest.Resume(r.Context(), s.cluster, r.PathValue("name"))
	return scheduleOf(resumed), err
}

func (s *server) triggerSchedule(r *http.Request) (report, error) {
	n, err := harvest.Trigger(r.Context(), s.cluster, r.PathValue("name"))
	return reportOf(n), err
}

func (s *server) acceptSchedule(r *http.Request) (report, error) {
	n, err := harvest.Accept(r.Context(), s.cluster, r.PathValue("name"))
	return reportOf(n), err
}

func (s *server) removeSchedule(r *http.Request) (struct{}, error) {
	return struct{}{}, harvest.Remove(r.Context(), s.cluster, r.PathValue("name"))
}
